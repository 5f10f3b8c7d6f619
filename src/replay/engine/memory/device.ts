import { MOST_CORES } from '../caches/sockets';
import { emit } from '../host';
import { chargeBlockWritten } from '../metrics/objects';
import { FIXED_TIMING, LINE_BYTES } from '../settings';
import { later } from '../structures/later';
import { DeviceSettings } from './device-settings';
import { Dimm } from './dimm';
import { HotLines } from './hot-lines';
import { Traffic } from './media';
import { Wear } from './wear';

/** Interleaved DIMMs of one kind. */
export class Device {
  readonly settings: DeviceSettings;
  readonly traffic: Traffic;
  readonly dimms: StaticArray<Dimm>;
  private readonly hotLines: HotLines;
  /** By core: the line that would continue its run of consecutive writes, and that run's length. */
  private readonly nextLines: StaticArray<u64> = new StaticArray<u64>(MOST_CORES);
  private readonly runs: StaticArray<f64> = new StaticArray<f64>(MOST_CORES);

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
    this.hotLines = new HotLines(settings);
  }

  dimmIndex(line: u64): i32 {
    return <i32>((line >> this.settings.interleaveShift) % this.settings.dimms);
  }

  /** Addresses go round the DIMMs, a stripe to each. This is the round that has the line. */
  @inline private roundOf(line: u64): u64 {
    return (line >> this.settings.interleaveShift) / this.settings.dimms;
  }

  @inline private dimmOf(line: u64, round: u64): Dimm {
    return this.dimms[<i32>((line >> this.settings.interleaveShift) - round * this.settings.dimms)];
  }

  @inline private localLine(line: u64, round: u64): u64 {
    const shift = this.settings.interleaveShift;
    return (round << shift) | (line & (((<u64>1) << shift) - 1));
  }

  @inline willNeedTranslation(line: u64): void {
    const round = this.roundOf(line);
    this.dimmOf(line, round).media.willNeedTranslation(this.localLine(line, round));
  }

  willNeedCalendars(): void {
    for (let index = 0; index < this.dimms.length; index++) {
      const dimm = this.dimms[index];
      dimm.link.channel.willNeedNextSlots();
      dimm.media.reads.willNeedNextSlots();
      dimm.media.writes.willNeedNextSlots();
    }
  }

  @inline read(core: i32, line: u64, time: f64): f64 {
    const traffic = this.traffic;
    traffic.linesRead++;
    if (!FIXED_TIMING) return this.readFromDimm(core, line, time);
    traffic.blocksRead++;
    return time + this.settings.readNs + this.settings.mediaLatencyNs;
  }

  private readFromDimm(core: i32, line: u64, time: f64): f64 {
    const settings = this.settings;
    const round = this.roundOf(line);
    const dimm = this.dimmOf(line, round);
    const isAbsorbed = this.hotLines.isRewritten(line) && dimm.writeBuffer.holds(line);
    const done = isAbsorbed ? time + settings.readNs : dimm.read(core, this.localLine(line, round), time);
    return later(done, this.hotLines.readableAt(line));
  }

  write(core: i32, line: u64, time: f64): f64 {
    const traffic = this.traffic;
    traffic.linesReceived++;
    if (FIXED_TIMING) {
      traffic.linesWritten++;
      traffic.blocksWritten++;
      if (traffic.wear) chargeBlockWritten(line, false);
      return time;
    }
    const round = this.roundOf(line);
    const dimm = this.dimmOf(line, round);
    const run = line === this.nextLines[core] ? this.runs[core] + 1 : 0;
    this.runs[core] = run;
    this.nextLines[core] = line + 1;
    const taken = dimm.write(core, line, this.localLine(line, round), run, later(time, this.hotLines.writableAt(line)));
    this.hotLines.noteWrite(line, taken);
    return taken;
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
