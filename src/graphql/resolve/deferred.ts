/**
 * If an item of a list fails at once while an earlier one is pending, graphql-js 16 abandons the
 * earlier item. If that item fails too, the rejection is unhandled and ends the process. Items that
 * are handed over as promises cannot fail at once.
 */
export function deferred<Item>(items: readonly Item[]): Promise<Item>[] {
  return items.map((item) => Promise.resolve(item));
}
