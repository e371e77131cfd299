export function entriesOf<Key extends string, Value>(record: Record<Key, Value>): [Key, Value][] {
	return Object.entries(record) as [Key, Value][];
}

export function mapValues<Key extends string, From, To>(
	record: Record<Key, From>,
	map: (value: From, key: Key) => To
): Record<Key, To> {
	return Object.fromEntries(entriesOf(record).map(([key, value]) => [key, map(value, key)])) as Record<
		Key,
		To
	>;
}

/** Awaits each value before it starts on the next. */
export async function mapValuesInSeries<Key extends string, From, To>(
	record: Record<Key, From>,
	map: (value: From, key: Key) => Promise<To>
): Promise<Record<Key, To>> {
	const results = {} as Record<Key, To>;
	for (const [key, value] of entriesOf(record)) results[key] = await map(value, key);
	return results;
}
