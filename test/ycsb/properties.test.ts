import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/support/errors.js';
import { ycsbSettings } from '../../src/workloads/ycsb/core.js';
import { scratch } from '../support/harness.js';

const at = scratch();
const CLEAN = `# Half reads, half updates
recordcount=1000
operationcount=1000
workload=site.ycsb.workloads.CoreWorkload

readallfields=true
readproportion=0.5
updateproportion=0.5
scanproportion=0
insertproportion=0
requestdistribution=zipfian
`;

function read(content, overrides) {
  writeFileSync(at('workload'), content);
  return ycsbSettings(at('workload'), overrides);
}

describe('a YCSB property file', () => {
  it.each([
    ['as it is', CLEAN],
    ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['with CR', CLEAN.replaceAll('\n', '\r')],
    ['with a byte-order mark before a property', `\ufeff${CLEAN.slice(CLEAN.indexOf('recordcount'))}`],
    ['in UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['with a Latin-1 comment', Buffer.from(`# für Jörg\n${CLEAN}`, 'latin1')],
    ['with blanks around everything', CLEAN.replaceAll('=', ' =\t').replaceAll('\n', ' \t\n  ')],
    ['with no-break spaces', CLEAN.replaceAll('=', '\u00a0=\u00a0')],
    ['with colons', CLEAN.replaceAll('=', ': ')],
    ['with no last newline', CLEAN.trimEnd()],
    ['with a continued line and a ! comment', `! old\n${CLEAN.replace('=zipfian', '=zip\\\n   fian')}`],
    ['with an earlier value overridden', `recordcount=5\n${CLEAN}`],
    ["with a database's properties", `${CLEAN}redis.host=db\ntable=usertable\ninsertstart=0\nmaxexecutiontime=60\n`],
    ['with the older class name', CLEAN.replace('site.ycsb', 'com.yahoo.ycsb')],
  ])('%s is workload A', (_, content) => {
    expect(read(content)).toEqual(ycsbSettings('a'));
  });

  it("has YCSB's defaults, and yields to overrides", () => {
    expect(read('recordcount=7', { operationcount: 3, recordcount: undefined })).toMatchObject({
      recordcount: 7,
      operationcount: 3,
      readproportion: 0.95,
      updateproportion: 0.05,
      requestdistribution: 'uniform',
    });
  });

  it.each([
    [`${CLEAN}readproportoin=1`, 'did you mean "readproportion"'],
    [`${CLEAN}Field_Count=1`, 'did you mean "fieldcount"'],
    [`${CLEAN}readproportion=0,5`, 'readproportion: expected a number from 0 to 1000000000, not "0,5"'],
    [`${CLEAN}readproportion=0.5 # half`, 'not "0.5 # half"'],
    [`${CLEAN}readproportion=`, 'not ""'],
    [`${CLEAN}recordcount=1.000`, 'recordcount: expected a whole number'],
    [`${CLEAN}recordcount=1000000000`, 'from 1 to 10000000'],
    [`${CLEAN}requestdistribution=Zipfian`, 'did you mean "zipfian"'],
    [`${CLEAN}fieldlengthdistribution=histogram`, 'cannot be "histogram"'],
    [`${CLEAN}readproportion=0\nupdateproportion=0`, 'every proportion is 0'],
    [`${CLEAN}minscanlength=9\nmaxscanlength=8`, 'minscanlength is more than maxscanlength'],
    [`${CLEAN}insertstart=500`, 'split a load between clients'],
    [`${CLEAN}workload=site.ycsb.workloads.TimeSeriesWorkload`, 'only CoreWorkload'],
    [`${CLEAN}"fieldcount=3"`, 'fieldcount'],
    ['operationcount=1', 'recordcount is missing'],
    ['', 'not a YCSB workload file'],
  ])('refuses a bad one (%#)', (content, message) => {
    expect(() => read(content)).toThrow(InputError);
    expect(() => read(content)).toThrow(message);
  });

  it('says when a name is neither a letter nor a file', () => {
    expect(() => ycsbSettings('g')).toThrow('neither a letter from a to f nor a file');
  });
});
