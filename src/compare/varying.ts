// Which values of an answer change from run to run, and which of those are therefore not compared.
import type { Variation } from '../api/varying.js';
import { isCollection, itemsOf, membersOf, scalarOf, type Json } from '../syntax/json.js';
import type { Path } from './path.js';

export interface VaryingFacts {
  /** What the API table says of a place in the answer. */
  variationAt(path: Path): Variation | undefined;
  /** The top-level keys that hold opaque tokens. */
  tokenKeys: readonly string[];
  isTutorial: boolean;
  usesStandIn: boolean;
  nowMs: number;
  /** Whether a request of the scenario spells this value, so that the server did not make it up. */
  isChosen(value: string): boolean;
}

/** The ids of documents have 20 characters, and those of nodes and indices have 22. */
const GENERATED_ID = /^(?:[\w-]{20}|[\w-]{22})$/;
const ID_KEY = /(?:^|[_.])(?:id|uuid|node)$/i;
const TIMESTAMP = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/;
const EPOCH_TIME = /^\d{10}(?:\d{3})?$/;
/** Wide enough for a slow page, and for a server whose clock is a little off. */
const RECENT_MS = 60 * 60 * 1000;
const DISK_SIZE_KEY = /^(?:(?:pri\.)?store|dataset)(?:\.size)?$/;
const DISK_SIZE = /^[\d.]+[kmgt]?b$/;
const MEASUREMENT_KEY = /(?:^|_)(?:time|timestamp)_in_(?:millis|nanos)$|size_in_bytes$/;
/** What a search or an inference call answers under these keys depends on the model. */
const MODEL_OUTPUT_KEYS = new Set<string | number>(
  `_score max_score _rank _explanation highlight inner_hits aggregations count sort _inference_fields
   values embedding embeddings predicted_value inference_results text_embedding sparse_embedding rerank completion
   model_settings service_settings task_settings chunking_settings`.split(/\s+/),
);

export class VaryingValues {
  constructor(
    private readonly facts: VaryingFacts,
    private readonly isQueryResult = false,
  ) {}

  /** The same for the cells of a query's result. Its columns have the user's names, which the API table cannot know. */
  inQueryResult(): VaryingValues {
    return new VaryingValues({ ...this.facts, variationAt: () => undefined, tokenKeys: [] }, true);
  }

  /** Whether the page may show this value, though the server sent another. */
  excuses(path: Path, shown: Json, actual: Json): boolean {
    if (this.isFromStandIn(path, actual)) return true;
    if (this.isToken(path)) return shown.type === 'string';
    const shownText = scalarOf(shown);
    if (shownText === undefined || shown.type !== actual.type) return false;
    if (this.facts.variationAt(path) === 'always') return true;
    return this.facts.isTutorial && this.isGenerated(path, actual) && this.looksGenerated(path, shownText, actual);
  }

  mayBeLeftOut(path: Path, actual: Json): boolean {
    if (this.isFromStandIn(path, actual) || this.facts.variationAt(path) === 'may-appear') return true;
    if (isCollection(actual)) return false;
    if (this.facts.variationAt(path) === 'always') return true;
    return this.facts.isTutorial && !path.includes('_source') && this.isGenerated(path, actual);
  }

  /** Whether a value, or any value inside it, is of a kind that changes from run to run. */
  varies(path: Path, actual: Json): boolean {
    if (isCollection(actual)) {
      return (
        membersOf(actual).some(({ key, value }) => this.varies([...path, key.value], value)) ||
        itemsOf(actual).some((item, index) => this.varies([...path, index], item))
      );
    }
    if (this.isToken(path) || this.facts.variationAt(path) === 'always' || this.isGenerated(path, actual)) return true;
    const isMeasurement = !path.includes('_source') && MEASUREMENT_KEY.test(keyOf(path));
    return isMeasurement || this.holdsToday(scalarOf(actual) ?? '');
  }

  /** Whether the server made up this id. */
  isGeneratedId(path: Path, id: string): boolean {
    if (!GENERATED_ID.test(id) || path.includes('_source')) return false;
    // Under other keys than `_id`, a name such as `my_ingest_pipeline_1` may happen to have the same length.
    const looksRandom = /[a-z]/.test(id) && /[A-Z]/.test(id);
    const isIdKey = keyOf(path) === '_id' || (!this.isQueryResult && looksRandom && ID_KEY.test(keyOf(path)));
    return isIdKey && !this.facts.isChosen(id);
  }

  /** Whether a tutorial may show another key in place of this one, since it is the id of a node. */
  excusesKey(parentPath: Path, key: string): boolean {
    return this.facts.isTutorial && parentPath.at(-1) === 'nodes' && this.isGeneratedId(['node'], key);
  }

  /** Whether the stand-in decided which hits this list holds, and in which order. */
  isRankedByStandIn(path: Path): boolean {
    return this.facts.usesStandIn && path.slice(-2).join('.') === 'hits.hits';
  }

  private isFromStandIn(path: Path, actual: Json): boolean {
    if (!this.facts.usesStandIn) return false;
    if (isEmbedding(actual)) return true;
    if (path.includes('_source')) return false;
    return MODEL_OUTPUT_KEYS.has(keyOf(path)) || path.slice(-2).join('.') === 'hits.total';
  }

  private isToken(path: Path): boolean {
    return path.length === 1 && this.facts.tokenKeys.includes(keyOf(path));
  }

  private isGenerated(path: Path, actual: Json): boolean {
    const text = scalarOf(actual);
    if (text === undefined) return false;
    if (this.facts.variationAt(path) === 'in-tutorial') return true;
    const isDiskSize = DISK_SIZE_KEY.test(keyOf(path)) && DISK_SIZE.test(text) && !path.includes('_source');
    return isDiskSize || this.isGeneratedId(path, text) || this.isRecentTime(text);
  }

  /** Whether the page's value could come from another run. An id such as "1" cannot, nor can a value that it sent. */
  private looksGenerated(path: Path, shown: string, actual: Json): boolean {
    const actualText = scalarOf(actual) ?? '';
    if (ID_KEY.test(keyOf(path))) return !/^\d{1,9}$/.test(shown) && !this.facts.isChosen(shown);
    if (this.isRecentTime(actualText)) {
      const shape = TIMESTAMP.test(actualText) ? TIMESTAMP : EPOCH_TIME;
      return shape.test(shown) && !this.facts.isChosen(shown);
    }
    return !DISK_SIZE.test(actualText) || DISK_SIZE.test(shown);
  }

  private isRecentTime(text: string): boolean {
    return Math.abs(timeOf(text) - this.facts.nowMs) < RECENT_MS && !this.facts.isChosen(text);
  }

  /** Date math puts today's date into values such as the name of a data stream's index. */
  private holdsToday(text: string): boolean {
    const today = new Date(this.facts.nowMs).toISOString().slice(0, 10);
    return (text.includes(today) || text.includes(today.replaceAll('-', '.'))) && !this.facts.isChosen(text);
  }
}

function keyOf(path: Path): string {
  return String(path.at(-1) ?? '');
}

/** Milliseconds since 1970, or NaN for text that is no time. */
function timeOf(text: string): number {
  if (EPOCH_TIME.test(text)) return Number(text.padEnd(13, '0'));
  return TIMESTAMP.test(text) ? Date.parse(text) : NaN;
}

/** A dense vector is a list of decimals, and a sparse one maps tokens to decimals. */
function isEmbedding(node: Json): boolean {
  const values = [...itemsOf(node), ...membersOf(node).map(({ value }) => value)];
  return values.length > 2 && values.every((value) => value.type === 'number' && /[.eE]/.test(value.text));
}
