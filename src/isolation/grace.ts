/** How long a request may go on after its run was interrupted. */
const GRACE_MS = 3000;

/**
 * Runs work with a signal that aborts a few seconds after `signal`, or at once with `hardSignal`. A request that is
 * dropped halfway could land after the clean-up, so it is worth a short wait.
 */
export async function withGrace<T>(
  signal: AbortSignal | undefined,
  hardSignal: AbortSignal | undefined,
  work: (lateSignal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  hardSignal?.throwIfAborted();
  const late = new AbortController();
  const abortNow = (): void => late.abort(hardSignal?.reason);
  const abortLater = (): void => void setTimeout(() => late.abort(signal?.reason), GRACE_MS).unref();
  signal?.addEventListener('abort', abortLater);
  hardSignal?.addEventListener('abort', abortNow);
  try {
    return await work(late.signal);
  } finally {
    signal?.removeEventListener('abort', abortLater);
    hardSignal?.removeEventListener('abort', abortNow);
  }
}
