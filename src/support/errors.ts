/** A fault in what the user gave us. The command line prints its message as one line and exits with 2. */
export class InputError extends Error {
  override name = 'InputError';
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file size limit was reached',
  ENAMETOOLONG: 'the name is too long',
  ELOOP: 'too many symbolic links',
};

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Plain words for an operating-system error that the user can act on. */
export function systemCause(error: unknown): string | undefined {
  return SYSTEM_CAUSES[(error as NodeJS.ErrnoException | undefined)?.code ?? ''];
}

/** Runs a file operation; a failure that the user can act on becomes an InputError that names the file. */
export function withFile<T>(verb: 'read' | 'write', path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = systemCause(error);
    throw cause ? new InputError(`cannot ${verb} ${path}: ${cause}`) : error;
  }
}
