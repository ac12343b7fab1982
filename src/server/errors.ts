/** A request that got no whole answer. */
export class NoAnswerError extends Error {
  constructor(
    readonly kind: 'timeout' | 'too-large' | 'lost',
    message: string,
  ) {
    super(message);
  }
}

/** A request that was not sent, because it could change what is not ours. */
export class RefusalError extends Error {}

/** One of our own requests, such as a clean-up, that the server turned down. */
export class RejectedCallError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
