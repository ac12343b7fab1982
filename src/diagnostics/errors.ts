/** Ends a whole run with a message for the user. */
export class DoctestError extends Error {
  constructor(
    message: string,
    /** 2: usage, configuration, nothing to test, or a refusal. 3: no usable server. */
    readonly exitCode: 2 | 3,
  ) {
    super(message);
    this.name = 'DoctestError';
  }
}

export class UsageError extends DoctestError {
  constructor(message: string) {
    super(message, 2);
  }
}

export class ServerError extends DoctestError {
  constructor(message: string) {
    super(message, 3);
  }
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EISDIR: 'it is a folder',
};

export function errorCodeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[errorCodeOf(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}
