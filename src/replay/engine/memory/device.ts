import { emit } from '../host';
import { FIXED_TIMING, LINE_BYTES } from '../settings';
import { later } from '../structures/later';
import { Recent } from '../structures/recent';
import { DeviceSettings } from './device-settings';
import { Dimm } from './dimm';
import { Traffic } from './media';
import { Wear } from './wear';

@unmanaged
class LastWrite {
  at: f64 = 0;
  /** How many times in a row the line was written again within the window. */
  streak: i64 = 0;
}

/** Two writes in a row are absorbed; from the third on, a line is hot. */
const HOT_STREAK: i64 = 2;

/** Interleaved DIMMs of one kind. */
export class Device {
  readonly settings: DeviceSettings;
  readonly traffic: Traffic;
  readonly dimms: StaticArray<Dimm>;
  private readonly lastWrites: Recent = new Recent(10, offsetof<LastWrite>());

  constructor(
    private readonly path: string,
    wear: Wear | null,
  ) {
    const settings = new DeviceSettings(path);
    const traffic = new Traffic(wear);
    const dimms = new StaticArray<Dimm>(settings.dimms);
    for (let index = 0; index < dimms.length; index++) dimms[index] = new Dimm(settings, traffic);
    this.settings = settings;
    this.traffic = traffic;
    this.dimms = dimms;
  }

  dimmIndex(line: u64): i32 {
    return <i32>((line >> this.settings.interleaveShift) % this.settings.dimms);
  }

  private localLine(line: u64): u64 {
    const shift = this.settings.interleaveShift;
    return (((line >> shift) / this.settings.dimms) << shift) | (line & (((<u64>1) << shift) - 1));
  }

  read(line: u64, time: f64): f64 {
    const settings = this.settings;
    this.traffic.linesRead++;
    if (FIXED_TIMING) {
      this.traffic.blocksRead++;
      return time + settings.readNs + settings.mediaLatencyNs;
    }
    const done = this.dimms[this.dimmIndex(line)].read(this.localLine(line), time);
    const last = changetype<LastWrite>(this.lastWrites.find(line));
    return changetype<usize>(last) && last.streak >= HOT_STREAK - 1 ? later(done, last.at + settings.hotReadNs) : done;
  }

  write(line: u64, time: f64): f64 {
    const settings = this.settings;
    const traffic = this.traffic;
    traffic.linesReceived++;
    if (FIXED_TIMING) {
      traffic.linesWritten++;
      traffic.blocksWritten++;
      return time;
    }
    const dimm = this.dimms[this.dimmIndex(line)];
    if (settings.hotWindowNs === 0) return dimm.write(line, this.localLine(line), time);
    const known = this.lastWrites.find(line) !== 0;
    const last = changetype<LastWrite>(this.lastWrites.claim(line));
    last.streak = known && abs(time - last.at) < settings.hotWindowNs ? last.streak + 1 : 0;
    if (last.streak >= HOT_STREAK) time = later(time, last.at + settings.hotWriteNs);
    last.at = dimm.write(line, this.localLine(line), time);
    return last.at;
  }

  /** Sends every buffered block to the media, and returns when all are there. */
  drain(time: f64): f64 {
    for (let index = 0; index < this.dimms.length; index++) this.dimms[index].writeBuffer.drain(time);
    return later(time, this.traffic.drainedAt);
  }

  /** What is still buffered counts as written, as it would be in the end. */
  report(time: f64): void {
    const path = this.path;
    const traffic = this.traffic;
    let buffered: f64 = 0;
    for (let index = 0; index < this.dimms.length; index++) buffered += this.dimms[index].writeBuffer.bufferedLines();
    emit(path, 0, 'requestedBytes', traffic.linesRead * LINE_BYTES);
    emit(path, 0, 'receivedBytes', traffic.linesReceived * LINE_BYTES);
    emit(path, 0, 'absorbedBytes', traffic.linesAbsorbed * LINE_BYTES);
    emit(path, 0, 'drainedBytes', traffic.linesWritten * LINE_BYTES);
    emit(path, 0, 'bufferedBytes', buffered * LINE_BYTES);
    this.drain(time);
    emit(path, 0, 'readBytes', traffic.blocksRead * this.settings.blockBytes);
    emit(path, 0, 'writeBytes', traffic.blocksWritten * this.settings.blockBytes);
    emit(path, 0, 'partialBlocks', traffic.partialBlocks);
    emit(path, 0, 'levellingStalls', traffic.levellingStalls);
  }
}
