/** A request that got no whole answer. */
export class Fault extends Error {
  constructor(
    readonly kind: 'timeout' | 'too-large' | 'lost',
    message: string,
  ) {
    super(message);
  }
}

/** A request that was not sent, because it could change what is not ours. */
export class Refusal extends Error {}

/** One of our own requests, such as a clean-up, that the server turned down. */
export class Rejection extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}
