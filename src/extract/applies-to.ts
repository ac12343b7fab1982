/** What one `applies_to` says of the servers that a part of a page is for. */
export interface AppliesTo {
  /** As the page spells it. */
  text: string;
}
