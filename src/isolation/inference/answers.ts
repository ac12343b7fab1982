// What the stand-in answers. The same input always gives the same output, and texts that share words come out as similar.
import { createHash } from 'node:crypto';

/** Every sparse embedding has this token, so that a search finds all documents, as one with a real model nearly does. */
const COMMON_TOKEN = 'standin';
const COMMON_WEIGHT = 0.01;

function wordCounts(text: string): Map<string, number> {
  const counts = new Map<string, number>();
  for (const word of text.toLowerCase().match(/[\p{L}\p{N}]{1,40}/gu) ?? [])
    counts.set(word, (counts.get(word) ?? 0) + 1);
  return counts;
}

export function sparseEmbedding(text: string): { token: string; weight: number }[] {
  const words = [...wordCounts(text)].filter(([word]) => word !== COMMON_TOKEN);
  const tokens = words.map(([token, times]) => ({ token, weight: 1 + Math.log(times) }));
  return [{ token: COMMON_TOKEN, weight: COMMON_WEIGHT }, ...tokens];
}

/** Each token adds its weight to the dimension that its hash picks. The length is 1, as `dot_product` demands. */
export function denseEmbedding(text: string, dimensions: number): number[] {
  const vector = new Array<number>(dimensions).fill(0);
  for (const { token, weight } of sparseEmbedding(text)) {
    const dimension = createHash('sha256').update(token).digest().readUInt32BE() % dimensions;
    vector[dimension] = (vector[dimension] ?? 0) + weight;
  }
  const length = Math.hypot(...vector);
  return vector.map((value) => value / length);
}

/** The best documents first, by the share of the query's words that each holds. A `topN` of 0 keeps all. */
export function reranking(
  query: string,
  documents: readonly string[],
  topN: number,
): { index: number; score: number }[] {
  const wanted = [...wordCounts(query).keys()];
  const ranked = documents.map((document, index) => {
    const words = wordCounts(document);
    return { index, score: (1 + wanted.filter((word) => words.has(word)).length) / (1 + wanted.length) };
  });
  return ranked.sort((a, b) => b.score - a.score).slice(0, topN > 0 ? topN : undefined);
}

export function completion(prompt: string): string {
  return `The stand-in's answer to a prompt of ${prompt.length} characters.`;
}
