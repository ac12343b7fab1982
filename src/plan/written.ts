import type { Output } from '../syntax/output.js';
import type { RequestStep, Step } from '../syntax/steps.js';
import type { Skip } from './model.js';

/** A step as a block spells it, whether or not it can be sent. */
export interface Written<T extends Step = Step> {
  step: T;
  /** Why it is not sent. */
  skip?: Skip;
  /** What follows it in its own block. */
  output?: Output;
  /** The reader sees something other than its answer, as after `| grep`. */
  hidesAnswer?: boolean;
}

export type WrittenRequest = Written<RequestStep>;

export function isRequest(written: Written): written is WrittenRequest {
  return written.step.kind === 'request';
}

export function placeholderSkip(text: string | undefined): Skip | undefined {
  return text === undefined ? undefined : { kind: 'placeholder', text };
}
