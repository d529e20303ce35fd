// Goroutines pass bytes through pipes, while the collector and the scheduler's signals stop them.
package main

import (
	"fmt"
	"os"
	"runtime"
)

func main() {
	sums := make(chan int)
	for i := 0; i < 8; i++ {
		in, out, _ := os.Pipe()
		go func() {
			for n := 0; n < 5000; n++ {
				out.Write([]byte{byte(n)})
				if n%500 == 0 {
					runtime.GC()
				}
			}
			out.Close()
		}()
		go func() {
			sum, one := 0, make([]byte, 1)
			for n, _ := in.Read(one); n > 0; n, _ = in.Read(one) {
				sum += int(one[0])
			}
			sums <- sum
		}()
	}
	total := 0
	for i := 0; i < 8; i++ {
		total += <-sums
	}
	fmt.Println(total)
}
