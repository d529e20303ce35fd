package dev.fermata.fuzz;

import dev.fermata.device.Device;
import dev.fermata.disk.Disk;
import dev.fermata.store.image.Base;
import dev.fermata.store.image.Image;
import dev.fermata.store.image.Images;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;

/** The state that an SSD has saved in an image. The image's own checksums are right. */
public final class ModelStateFuzzer implements FuzzTarget {
  private static final Device SSD =
      Device.parse(
          "nvme-ssd,size=16MiB,channels=1,dies-per-channel=1,planes=1,pages-per-block=12,over-provisioning=0.5,write-buffer=256KiB,precondition=steady");

  @Override
  public List<byte[]> seeds(Path scratch) throws IOException {
    Path file = scratch.resolve("saved");
    Images.create(file, SSD.traits().sizeBytes());
    Images.create(scratch.resolve("blank"), SSD.traits().sizeBytes());
    try (Disk disk = new Disk(0, SSD, Image.open(file, Base.Servers.NONE), Disk.Site.QUIET)) {
      disk.store().write(0, ByteBuffer.allocate(4096));
    }
    try (Image image = Image.open(file, Base.Servers.NONE)) {
      return List.of(image.modelState().orElseThrow().readAllBytes());
    }
  }

  @Override
  public void parse(byte[] input, Path scratch) throws IOException {
    try (Image image = Images.temporaryOn(scratch.resolve("blank"), Base.Servers.NONE)) {
      image.saveModelState(out -> out.write(input));
      new Disk(0, SSD, image, Disk.Site.QUIET).close();
    }
  }

  @Override
  public int shortRun() {
    return 2_000;
  }
}
