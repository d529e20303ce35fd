package dev.fermata.endtoend;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** {@code run --root}. The cache of each test is its own, but for the kernel. */
@Tag("built")
@Tag("parallel")
class RootIT extends EndToEnd {
  /** Makes a root of the host's shell and a few programs, with their libraries. */
  private static final String SMALL_ROOT =
      """
      mkdir -p small/bin small/etc
      for name in sh cat ls stat sync dd; do
        cp -L "$(type -P $name)" small/bin
        ldd "$(type -P $name)" | grep -o '/[^ ]*' | xargs cp -L --parents -t small
      done
      echo small >small/etc/name
      """;

  private String run(String script) throws IOException {
    String ownCache =
        """
        shared=${XDG_CACHE_HOME:-$HOME/.cache}/fermata
        mkdir -p cache/fermata
        for part in "$shared"/*; do [[ $part == */roots-* ]] || ln -sfn "$part" cache/fermata; done
        export XDG_CACHE_HOME=$PWD/cache
        trap 'find cache/fermata -maxdepth 1 -type l -delete' EXIT
        """;
    return host(ownCache + script).allowing(Duration.ofMinutes(10)).finish().succeeded().out;
  }

  @Test
  void aDirectoryIsTheRootAndTheUsersFilesStayReachable() throws IOException {
    Files.writeString(scratch.resolve("mine"), "mine\n");
    assertThat(
            run(
                SMALL_ROOT
                    + """
                    mkdir shared; chown -R 1234:1234 small 2>/dev/null || true
                    A=a B=b $FERMATA run -q --clock counted --root small --share shared --env B=c --setup 'echo set >/mnt/up' -- sh -ec '
                      cat /etc/name mine /host$PWD/mine /mnt/up; echo $A$B; stat -c %u:%g /bin/sh; test ! -e /usr/bin/env
                      echo changed >/etc/name; echo kept >shared/f'
                    cat small/etc/name shared/f
                    """))
        .isEqualTo("small\nmine\nmine\nset\nac\n0:0\nsmall\nkept\n");
  }

  @Test
  void dataThatMissesTheDiskIsWarnedOf() throws IOException {
    run(
        SMALL_ROOT
            + "$FERMATA run --out out --root small -- dd if=/dev/zero of=/data bs=1M count=1");
    assertThat(summary().get("warnings").toString()).contains("wrote to its root", "'/data'");
  }

  @Test
  @Tag("heavy")
  void itWorksWithNodesParkingAndCrashTests() throws IOException {
    assertThat(
            run(
                SMALL_ROOT
                    + """
                    tar -czf small.tgz -C small .
                    $FERMATA run -q --root small.tgz --nodes a,b -- sh -ec 'on b sh -c "cat /etc/name >/mnt/b"; on b cat /mnt/b; test ! -e /mnt/b'
                    $FERMATA run -q --root small.tgz --park parked -- sh -c 'echo parked >/etc/name'
                    $FERMATA run -q --resume parked -- cat /etc/name
                    $FERMATA crash -q --root small.tgz --check 'test ! -e /seen; : >/seen; read -r name </etc/name; test $name = small' \\
                      -- sh -c 'echo a >/mnt/f; sync; echo other >/etc/name' | grep -o 'states pass'
                    """))
        .isEqualTo("small\nparked\nstates pass\n");
  }

  @Test
  @Tag("heavy")
  void aRootOfMuslAloneRuns() throws IOException {
    assertThat(
            run(
                """
                mkdir -p musl/bin musl/lib
                echo 'int puts(const char*), getppid(void); int main() { for (int i = 0; i < 999; i++) getppid(); puts("musl"); }' >a.c
                musl-gcc -o musl/bin/a a.c
                cp -L /lib/ld-musl-x86_64.so.1 musl/lib
                tar -cJf musl.txz -C musl .
                $FERMATA run -q --root musl.txz -- a
                """))
        .isEqualTo("musl\n");
  }

  /** Debian's tools make each layout. The root is one of debootstrap's where that may be run. */
  @Test
  @Tag("heavy")
  void everyLayoutGivesTheSameContainer() throws IOException {
    run(
        SMALL_ROOT
            + """
            if ((UID == 0)); then
              rm -r small
              mirror=$(apt-get indextargets --format '$(REPO_URI)' | grep -m 1 '/debian/$')
              debootstrap --variant=minbase "$(. /etc/os-release && echo "$VERSION_CODENAME")" small "$mirror"
              rm -r small/var/cache/apt small/var/lib/apt
            fi
            mkdir -p small/old/deep second/srv/app second/var/lib/db
            touch small/old/deep/f second/.wh.old
            echo hello >second/srv/app/f; ln second/srv/app/f second/srv/app/g; ln -s /srv/app/f second/srv/app/l
            chmod 4750 second/srv/app/f; chmod 700 second/var/lib/db
            tar -cf first.tar -C small .
            tar -cf second.tar -C second --owner=999 --group=998 .wh.old srv/app var/lib/db
            umoci init --layout oci; umoci new --image oci:t
            for layer in first second; do umoci raw add-layer --image oci:t $layer.tar; done
            umoci config --image oci:t --config.env A=image --config.workingdir /srv/app --config.volume /var/lib/db \\
              --config.entrypoint sh --config.cmd -ec --config.cmd \\
              'echo $A; cat l; stat -c "%a %u:%g" f g /var/lib/db; test ! -e /old; echo x >/var/lib/db/x; cat /mnt/var/lib/db/x'
            copy() { skopeo --insecure-policy copy -q "${@:2}" oci:oci:t "$1"; }
            copy docker-archive:docker.tar:t:1; copy oci-archive:oci.tar; copy dir:docker-dir
            copy oci:zstd:t --dest-compress --dest-compress-format zstd
            gzip -1 <docker.tar >docker.tar.gz
            """);
    for (String layout :
        List.of("docker.tar", "docker.tar.gz", "oci.tar", "oci", "docker-dir", "zstd")) {
      assertThat(run("rm -rf cache/fermata/roots-*; A=host $FERMATA run -q --root " + layout))
          .as(layout)
          .isEqualTo("image\nhello\n4750 999:998\n4750 999:998\n700 999:998\nx\n");
    }
    run(
        "$FERMATA sweep -q --out out --clock counted --root oci --vary env.A=7 --metric 'a=^(\\d)$'; rm -rf cache/fermata/roots-* small second");
    assertThat(rows("out").getFirst()).containsEntry("mean_a", "7");
  }
}
