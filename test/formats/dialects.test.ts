import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openTrace } from '../../src/formats/open.js';
import { Flag } from '../../src/trace/kinds.js';
import { needs } from '../support/harness.js';
import { EXAMPLES } from './examples.js';
import { reading, totals } from './helpers.js';

const { read, save, path } = reading();
const example = (format) => read(EXAMPLES[format][0]);

test('a trace says what it cannot see', async () => {
  expect((await example('pinatrace')).info.unrecorded).toEqual(
    expect.arrayContaining(['flushes', 'fences', 'threads']),
  );
  expect((await read('r a0 4\n')).info.unrecorded).toContain('flushes');
  const { unrecorded } = (await example('xdin')).info;
  expect([unrecorded.includes('flushes'), unrecorded.includes('flush-kinds')]).toEqual([false, true]);
  expect((await read('1:2:PM_W:0x40:8:f:1\n1:2:PM_N:f:2\n')).info.unrecorded).toContain('flushes');
  const requests = ['ramulator-cpu', 'ramulator2-ldst', 'dramsim3', 'nvmain', 'vans', 'zsim', 'dramsys'];
  const threaded = ['csv', 'whisper', 'witcher', 'nvmain', 'zsim', 'zsim-unfiltered', 'drmemtrace-view', 'perf-mem'];
  for (const [format, [text]] of Object.entries(EXAMPLES)) {
    const { level, threads } = (await openTrace(save(text))).info;
    expect([format, level, threads]).toEqual([
      format,
      requests.includes(format) ? 'memory' : 'cpu',
      threaded.includes(format) ? undefined : 1,
    ]);
  }
});

test('values, sites, gaps, threads and dependences are kept', async () => {
  expect((await example('pinatrace')).events[0]).toMatchObject({ value: 42n, site: '0x401a20' });
  expect((await example('witcher')).events[3]).toMatchObject({ thread: 7, value: 42n, site: 'kv.c:31' });
  expect((await example('vinter')).events[1].value).toBe(42n);
  expect((await example('nvmain')).events.map(({ thread, value }) => [thread, value[0]])).toEqual([
    [0, 42],
    [1, undefined],
  ]);
  expect((await example('vans')).events.map(({ dep }) => dep)).toEqual([0, 0, 1, 0]);
  expect((await example('ramulator-cpu')).events.map(({ gap }) => gap)).toEqual([7, 0, 9]);
  expect((await read('I  400,4\nI  404,4\nI  408,4\n S a0,8\n')).events[0]).toMatchObject({ gap: 2, site: '0x408' });
  expect((await example('dramsys')).events[1].value).toBe(0x02030405n);
  expect((await example('zsim')).events[1]).toMatchObject({ thread: 4, gap: 15 });
  expect((await example('drmemtrace-view')).events.slice(0, 2)).toMatchObject([
    { thread: 7, gap: 1, site: '0x401001' },
    { thread: 9, gap: 0, site: '0x402000' },
  ]);
  expect((await example('perf-mem')).events[1]).toMatchObject({ thread: 412, site: 'ns::get [/bin/kv]' });
  expect((await read('c 0 0\n')).events[0].flags).toBe(Flag.WholeCache);
  expect((await read('0 4104 8 0\n6 0 0 1\n')).briefs).toEqual(['store 1008 8', 'rmw']);
  expect((await read('insn,clwb,,\n')).briefs).toEqual([`region 0 ${2 ** 52}`, 'clwb 10000000000000 1']);
});

test.each([
  ['0x400: W 0x1040; TID: 12\n0x404: R (nil); TID: 13\n#eof\n', ['12 store 1040 8', '13 load 0 8']],
  ['0x400: W 0x1040 4 0x1 tid=2\n#eof\n', ['2 store 1040 4']],
  ['0x400: W 4160\n0x400: R 18446744073709551608\n#eof\n', ['0 store 1040 8', '0 load fffffffffffffff8 8']],
  ['W 4160\nR 4168\n', ['0 store 1040 8', '0 load 1048 8']],
  ['00401000: W 00001040\n#eof\n', ['0 store 1040 8']],
])('edited pinatrace %j', async (text, expected) => {
  const { events, briefs, info } = await read(text);
  expect([briefs.map((brief, at) => `${events[at].thread} ${brief}`), info.cut]).toEqual([expected, undefined]);
});

test("zsim's line numbers can be told from addresses by hand", async () => {
  const text = `${'0 0 1 L 64\n'.repeat(4000)}0 0 1 S 65\n`;
  await expect(read(text)).rejects.toThrow(/line 4001: .*--format zsim-lines/);
  expect((await read(text, { format: 'zsim-lines' })).briefs.slice(-2)).toEqual(['load 1000 64', 'store 1040 64']);
  expect((await read('0 0 1 L 65 2\n', { format: 'zsim' })).briefs).toEqual(['load 41 2']);
});

test("perf script's samples, and a dump with every column", async () => {
  const source = (number, name) => `${number} |OP ${name}|LVL L1 hit|SNP None|TLB L1 or L2 hit|LCK No|BLK  N/A`;
  const { events, briefs, notes } = await read(
    `  my kv 2  410/411 [002]  88.120031:  1000 cpu/mem-loads,ldlat=30/P:  7f1040 table+0x8 (/bin/kv)  ${source('10268100142', 'LOAD')}  1168 ffffffff81000010 add+0x1 ([kernel.kallsyms])
\t    401a20 main+0x10 (/bin/kv)

       kv  412  88.120032:  cpu/mem-stores/P:  7f1080  ${source('1e05080144', 'STORE')}  0   401a28 f(int) (/bin/kv (deleted))
       kv  412  88.120033:  cpu/mem-stores/P:  0  ${source('1e05080144', 'STORE')}  0
`,
  );
  expect(briefs).toEqual(['load 7f1040 1', 'store 7f1080 1']);
  expect(events.map(({ thread, site }) => [thread, site])).toEqual([
    [411, 'add [kernel.kallsyms]'],
    [412, 'f(int) [/bin/kv (deleted)]'],
  ]);
  expect(notes).toMatch(/not every access.*\n.*no address: 1/);
  const saved = await read('"# PID"," TID"\n,,,\n,"1","2","0x400","0x1040","7","0x142","/a:f","seen",\n');
  expect(saved.events).toMatchObject([{ kind: 'load', addr: 0x1040n, site: 'f [/a]' }]);
  expect((await read('1,2,0x400,0x1040,0x99040,4K,7,0x144,/a:f\n')).briefs).toEqual(['store 1040 1']);
  await expect(read(`kv 1 8.1: cpu/mem-loads/P: ${source('142', 'LOAD')}\n`, { format: 'perf-mem' })).rejects.toThrow(
    /fields event, addr and data_src/,
  );
});

test.each([
  ['kind,addr,thread\n', (id) => `load,0,${id}`],
  ['', (id) => `0x400: R 0x1040; TID: ${id}`],
  ['', (id) => `${id}:15:PM_N:f:1`],
  ['', (id) => `Fence,${id},a.c:1`],
  ['', (id) => `100 R 0x1f40 ${'0'.repeat(128)} ${id}`],
  ['', (id) => `${id} 0 1 L 4096 8`],
])('64-bit threads stay apart from each other and from small ones: %j %s', async (header, row) => {
  const ids = [0n, 2n ** 64n - 1n, 2n ** 64n - 2n, 1n, 2n ** 32n, 7n, 2n ** 64n - 1n, 1n];
  const { events, notes } = await read(`${header}${ids.map(row).join('\n')}\n`);
  expect(events.map(({ thread }) => thread)).toEqual([0, 1, 2, 3, 4, 7, 1, 3]);
  expect(notes).toMatch(/renumbered: 0xffffffffffffffff is 1/);
});

test("pandas' CSV of an Arrow trace", async () => {
  const { events, info, notes } = await read(
    `,thread,kind,addr,size,value,site,gap,dep,flags,label,chain,wait,data
0,0,region,4096,4503599627370496.0,0,,0,0,0,pm,0,0,b''
1,0,store,4096,8,18446744073709551615,"f (a.c:1)
g (b.c:2)",3,0,0,,5,2,b''
2,0,store,4104,10,0,,0,0,0,,0,0,"b'A\\x00\\n\\\\\\'"", \\xff\\t'"
`,
  );
  expect(events).toMatchObject([
    { kind: 'region', size: 2 ** 52 },
    { value: 2n ** 64n - 1n, site: 'f (a.c:1)\ng (b.c:2)', gap: 3, chain: 5, wait: 2 },
    { value: Uint8Array.of(65, 0, 10, 92, 39, 34, 44, 32, 255, 9) },
  ]);
  expect([info.chains, notes]).toEqual([true, expect.stringMatching(/^[^\n]*without its pmscope.info[^\n]*$/)]);
});

test('a wide Pin value is not guessed at', async () => {
  expect((await read('0x400: W 0x1040 16 0x1020000000000000000\n#eof\n')).events[0].flags).toBe(Flag.NoValue);
});

test.each([
  ['0x400: W 0x1040\n', 1],
  ['0x400: W 0x1040\n0x404: R', 1],
  ['==1== START|FENCE|STORE;0x40;0x1', 1],
  ['==4== Lackey, an example\n S 7f10000040,8\n', 1],
  ['1:2:PM_N:f:2\n1:2:PM_W:0x40', 1],
  [`kind,addr,size\n${'store,0x1000,8\n'.repeat(30)}store,0x10`, 30],
])('the cut log %j says so', async (text, events) => {
  const { info } = await read(text);
  expect([typeof info.cut, info.events]).toEqual(['string', events]);
});

test('program output in a log is skipped and counted', async () => {
  const lackey = await read(`${'I am starting, 1 moment\n'.repeat(3000)} S 7f10000040,8\n50%... L 7f10000048,4\n`);
  expect([lackey.briefs, lackey.notes]).toEqual([
    ['store 7f10000040 8', 'load 7f10000048 4'],
    'read as lackey, going by its content\nlines of other output skipped: 3001',
  ]);
  const pmemcheck = await read(
    'hello\n==1== START|STORE;0x40;0x1;0x8added\n|FLUSH;0x40;0x40done\nbye\n|FENCEok\n==1== |STOP\n',
  );
  expect(pmemcheck.briefs).toEqual(['store 40 8', 'flush 40 64', 'sfence']);
  expect(pmemcheck.notes).toMatch(/other output skipped: 5/);
  expect((await read('==1== START|FLUSH;0x40;0x40a\n==1== |STOP\n')).briefs).toEqual(['flush 40 1034']);
  await expect(read('==1== START|FENCE|FLUSH;0x40;0x40100 keys\n|STOP')).rejects.toThrow(/size/);
});

test("WHISPER's ftrace form", async () => {
  const { events, briefs, notes } = await read(
    '# tracer: nop\n  my-kv 2-410   [002] ....  88.120031: pmfs_write: PM_I:ffff880100000040:128:130:xip.c:97\n' +
      '  kv-411 [000] d... 88.2: sched_switch: prev=a\nCPU:2 [LOST 9 EVENTS]\n  kv-411 [000] .... 88.3: tracing_mark_write: PM_N:a::b:3\n',
  );
  expect(briefs).toEqual(['ntstore ffff880100000040 128', 'sfence']);
  expect(events.map(({ thread, site }) => [thread, site])).toEqual([
    [410, 'xip.c:97'],
    [411, 'a::b:3'],
  ]);
  expect(notes).toMatch(/ftrace lost events/);
});

test('pmemcheck: stacks, files mapped twice, unnamed mappings, ranges and invented fences', async () => {
  const { events, briefs, notes } = await read(
    '==1== START|FENCE|STORE;0x9008;0x1;0x8|REGISTER_FILE;/pm/a;b;0x5000;0x1000;0x0|REGISTER_FILE;/pm/a;b;0x7000;0x1000;0x1000' +
      '|STORE;0x7000;0x1;0x8;0x10A: f<a;b>(int) (x.h:3)0x10A: g (y.c:4);0x48B: ??? (in /lib/libpmem.so.1)' +
      '|STORE;0xb000;0x1;0x8|FLUSH;0x7018;0x48|FENCE|FREORDER|COMMIT|STOP\n',
  );
  expect(briefs.slice(2)).toEqual([
    ...['region 9000 4096', 'region 5000 4096', 'region 7000 4096', 'store 7000 8', 'region b000 4096', 'store b000 8'],
    ...['flush 7018 72', 'sfence', 'pcommit'],
  ]);
  expect(events[4]).toMatchObject({ label: 'pm:/pm/a;b', value: 0x1000n });
  expect(events[5].site).toBe('f<a;b>(int) (x.h:3)\ng (y.c:4)\n0x48b [/lib/libpmem.so.1]');
  expect(notes).toMatch(/before any use of PM.*: 1\n.*invents.*: 1\n.*cover 2 lines/);
});

test('the CSV trace as spreadsheets and data frames save it', async () => {
  const { events, notes } = await read(
    'sep=;\n Address ;KIND;Size;value;Note;\n4096,0;Store;4;-1;x;\n"65 536"; LOAD \n;;;;\n# why\n0X10;ntstore;10;0x0a090807060504030201\n',
  );
  expect(events).toMatchObject([
    { kind: 'store', addr: 4096n, size: 4, value: 0xffffffffn, flags: 0 },
    { kind: 'load', addr: 65536n, size: 8, thread: 0 },
    { kind: 'ntstore', addr: 16n, value: Uint8Array.of(1, 2, 3, 4, 5, 6, 7, 8, 9, 10) },
  ]);
  expect(notes).toMatch(/ignored: note/);
  expect((await read('site,kind,addr\n#3 put,load,8\n# off,load,16\n')).briefs).toEqual(['load 8 8']);
  expect((await read('kind\taddr\nstore\t1\n')).events[0].flags).toBe(Flag.NoValue);
});

test.each([
  ['0x400: 4 0x1040\n0x404: 8 0x1080\n', 'site,size,addr,all=store', ['store 1040 4', 'store 1080 8']],
  [
    'time op where\n1 W 1040\n2 F 1040\n3 B\n',
    '-,kind,addr:hex,clwb=F,sfence=B/N',
    ['store 1040 8', 'clwb 1040 1', 'sfence'],
  ],
  ['Run 7\nTime;Op;Mem Addr\n1;read;4160\n2;write;4224\n', 'kind=op,addr=Mem Addr', ['load 1040 8', 'store 1080 8']],
  ['W,0x40 4\nR;0x80|2\n', 'kind,addr,size', ['store 40 4', 'load 80 2']],
  ['"W 64","7"\n', 'kind,addr', ['store 40 8']],
  ['W:0x40\nR:0x80\n', 'kind,addr', ['store 40 8', 'load 80 8']],
  ['// run 7\nW,0x40 # hot\n% cold\nR,0x80,4 // why\n# W,0xc0\n', 'kind,addr,size', ['store 40 8', 'load 80 4']],
  ['W 0x40 #hot\nR 0x80 4\n', 'kind,addr,size', ['store 40 8', 'load 80 4']],
  ['# my trace\n#1 W 0x40\n#2 R 0x80\n', '_,kind,addr', ['store 40 8', 'load 80 8']],
  ['W,0x40,65 536,my site\n', 'kind,addr,size,site', ['store 40 65536']],
  ['"a, b",w,0x40\nc,r,0x80\n', 'kind=2,addr=3', ['store 40 8', 'load 80 8']],
])('a mapping reads %j', async (text, columns, expected) =>
  expect((await read(text, { columns })).briefs).toEqual(expected),
);

test('a faulty mapping is explained', async () => {
  await expect(read('w 0x1\n', { columns: 'kind,adr' })).rejects.toThrow(/did you mean "addr"/);
  await expect(read('w 0x1\n', { columns: 'addr' })).rejects.toThrow(/which field is kind/);
  await expect(read('x 0x1\n', { columns: 'kind,addr' })).rejects.toThrow(/line 1: unknown kind "x".*store=WORD/);
  await expect(read('W;1,40E+14\n', { columns: 'kind,addr' })).rejects.toThrow(/rounded/);
  await expect(read('W,64,#N/A\n', { columns: 'kind,addr,size' })).rejects.toThrow(/#N\/A/);
  await expect(read('# W 0x40\n# X 0x80\n', { columns: '_,kind,addr' })).rejects.toThrow(/line 2: unknown kind/);
  await expect(read('put 64\nw 128\n', { columns: 'kind,addr' })).rejects.toThrow(/line 1: unknown kind "put"/);
});

describe('real Lackey', () => {
  needs('valgrind', 'valgrind --version');
  test('gives the counts of its own lines', async () => {
    spawnSync('valgrind', ['--tool=lackey', '--trace-mem=yes', `--log-file=${path('lackey')}`, 'true']);
    const text = readFileSync(path('lackey'), 'utf8');
    const { events, info } = await read(text);
    expect(totals(events)).toEqual({ load: text.match(/^ [LM] /gm).length, store: text.match(/^ [SM] /gm).length });
    expect([info.cut, info.notes]).toEqual([undefined, ['read as lackey, going by its content']]);
  });
});
