import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname, tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const PATH = `${process.env.PATH}:/usr/sbin`;
/** The daemons end by themselves after this, should the test be killed before it can stop them. */
const LIFETIME_SECONDS = 600;

export async function until(what, isTrue, explain = () => '') {
  for (const deadline = Date.now() + 150_000; !isTrue(); await sleep(400)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting until ${what}\n${explain()}`);
  }
}

/** Slurm listens on every address or on that of the host's name, so that one must be a loopback address. */
export async function loopbackAddress() {
  const { address } = await lookup(hostname(), { family: 4 }).catch(() => ({ address: '' }));
  return address.startsWith('127.') ? address : undefined;
}

async function freePorts(address, count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, address));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

function configuration(folder, address, [controllerPort, nodePort]) {
  const { username } = userInfo();
  return `ClusterName=test
SlurmctldHost=${hostname().split('.')[0]}(${address})
SlurmctldPort=${controllerPort}
SlurmdPort=${nodePort}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=${username}
SlurmdUser=${username}
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
SlurmctldLogFile=${folder}/slurmctld.log
SlurmdLogFile=${folder}/slurmd.log
PlugStackConfig=${folder}/plugstack.conf
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/pgid
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MessageTimeout=60
ReturnToService=2
NodeName=node NodeHostname=${hostname().split('.')[0]} NodeAddr=${address} CPUs=3 RealMemory=4000
PartitionName=main Nodes=node Default=YES State=UP
`;
}

/** A single-node Slurm of the current user, with all of its files, its key and its socket in a private folder. */
export class Cluster {
  folder = mkdtempSync(join(tmpdir(), 'pmscope-slurm-'));
  // Slurm's own variables would reach it if the tests ran as a job on a real cluster.
  env = {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL)_/.test(name)),
    ),
    PATH,
    SLURM_CONF: join(this.folder, 'slurm.conf'),
  };
  daemons = [];
  ports = [];

  run(program, ...args) {
    return spawnSync(program, args, { env: this.env, encoding: 'utf8', timeout: 60_000 }).stdout.trim();
  }

  logs() {
    const files = ['munged.log', 'slurmctld.log', 'slurmd.log'].map((name) => join(this.folder, name));
    return files.map((file) => (existsSync(file) ? readFileSync(file, 'utf8').slice(-2000) : '')).join('\n');
  }

  async until(what, isTrue) {
    const isDone = () => {
      if (this.daemons.some(({ exitCode }) => exitCode !== null)) throw new Error(`a daemon ended\n${this.logs()}`);
      return isTrue();
    };
    await until(what, isDone, () => this.logs());
  }

  /** The states of the queue's tasks, by their index. */
  queue() {
    const lines = this.run('squeue', '--noheader', '--array', '--format=%K %T').split('\n').filter(Boolean);
    return Object.fromEntries(lines.map((line) => line.split(' ')));
  }

  drained() {
    return this.until('the queue is empty', () => Object.keys(this.queue()).length === 0);
  }

  /** The addresses that the daemons' ports are bound to, as the kernel prints them. */
  boundAddresses() {
    const tables = ['/proc/net/tcp', '/proc/net/tcp6'].filter(existsSync).map((path) => readFileSync(path, 'utf8'));
    const listening = [...tables.join('').matchAll(/^ *\d+: (\w+):(\w+) \w+:\w+ 0A /gm)];
    return listening.filter(([, , port]) => this.ports.includes(Number.parseInt(port, 16))).map(([, host]) => host);
  }

  launch(...command) {
    const options = { env: this.env, cwd: this.folder, stdio: 'ignore' };
    this.daemons.push(spawn('timeout', ['--kill-after=10', `${LIFETIME_SECONDS}`, ...command], options));
  }

  async start(address) {
    const { folder } = this;
    this.ports = await freePorts(address, 2);
    for (const name of ['state', 'spool']) mkdirSync(join(folder, name));
    writeFileSync(this.env.SLURM_CONF, configuration(folder, address, this.ports));
    writeFileSync(join(folder, 'munge.key-file'), randomBytes(128), { mode: 0o600 });
    const files = ['key-file', 'pid-file', 'seed-file', 'socket'].map((flag) => `--${flag}=${folder}/munge.${flag}`);
    // Without --force, munged insists on a socket that every user can reach.
    this.launch('munged', '--foreground', '--force', `--origin=${address}`, ...files);
    await this.until('munged listens', () => existsSync(join(folder, 'munge.socket')));
    this.launch('slurmctld', '-D');
    await this.until('slurmctld listens', () => this.boundAddresses().length > 0);
    this.launch('slurmd', '-D', '-N', 'node');
    await this.until('the node is idle', () => this.run('sinfo', '--noheader', '--format=%T') === 'idle');
  }

  async stop() {
    try {
      if (this.daemons.length === 3 && this.daemons.every(({ exitCode }) => exitCode === null)) {
        this.run('scancel', '--partition=main');
        await this.drained();
      }
    } finally {
      for (const daemon of this.daemons.toReversed()) {
        if (daemon.exitCode === null && daemon.signalCode === null && daemon.kill()) await once(daemon, 'exit');
      }
      rmSync(this.folder, { recursive: true, force: true });
    }
  }
}
