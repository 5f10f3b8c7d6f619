import { crc32 } from 'node:zlib';
import yauzl, { type Entry } from 'yauzl';
import { InputError } from '../../support/errors.js';

/** Folders, and what file managers add. */
const CLUTTER = /\/$|^__MACOSX\/|(?:^|\/)(?:\.DS_Store|Thumbs\.db|desktop\.ini)$/;
const WORKBOOK = /^(?:\[Content_Types\]\.xml|mimetype)$/;
/** DynamoRIO stores one thread's trace in pieces. */
const PIECE = /^chunk\.\d+$/;
const SHOWN_NAMES = 3;

function checkMembers(entries: readonly Entry[], name: string): void {
  const names = entries.map(({ fileName }) => fileName);
  if (names.length === 0) throw new InputError(`${name} is a zip archive with no file in it`);
  if (names.some((member) => WORKBOOK.test(member))) {
    throw new InputError(`${name} is not a trace: it is a spreadsheet workbook or a document; save it as CSV`);
  }
  if (names.length > 1 && !names.every((member) => PIECE.test(member))) {
    const shown = [...names.slice(0, SHOWN_NAMES), ...(names.length > SHOWN_NAMES ? ['…'] : [])].join(', ');
    throw new InputError(
      `${name} holds ${names.length} files (${shown}); choose one with: unzip -p ARCHIVE FILE | pmscope COMMAND -`,
    );
  }
  if (entries.some((entry) => !entry.canDecodeFileData())) {
    throw new InputError(`${name} is encrypted, or packed with a method other than deflate; unpack it`);
  }
}

export async function* unpackZip(path: string, name: string): AsyncIterable<Buffer> {
  const archive = await yauzl.openPromise(path, { autoClose: false });
  try {
    const entries: Entry[] = [];
    for await (const entry of archive.eachEntry()) if (!CLUTTER.test(entry.fileName)) entries.push(entry);
    checkMembers(entries, name);
    for (const entry of entries.sort((a, b) => a.fileName.localeCompare(b.fileName, 'en', { numeric: true }))) {
      // The library checks sizes, but not checksums.
      let checksum = 0;
      for await (const chunk of await archive.openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new RangeError(`the checksum of ${entry.fileName} is wrong`);
    }
  } finally {
    archive.close();
  }
}
