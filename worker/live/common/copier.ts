// Copies one value many times. Each copy of a container is the engine's own shallow one, in which only the
// children that are objects are then replaced. So a thousand numbers in a record cost little more than one.

interface Part {
	copy(): object;
	/** Its children that are objects: the key of each, and its place among the parts. */
	links: [key: unknown, part: number][];
}

/** Nothing for a value with a part that this cannot copy, such as a typed array or a class of the app's. */
export function copierOf(value: unknown): (() => unknown) | undefined {
	if (!isObject(value)) return () => value;
	const places = new Map<object, number>([[value, 0]]);
	const parts: Part[] = [];

	for (const object of places.keys()) {
		const copy = shallowCopier(object);
		if (!copy) return undefined;
		const links: Part['links'] = [];
		for (const [key, child] of object instanceof Map ? object : Object.entries(object)) {
			if (!isObject(child)) continue;
			if (!places.has(child)) places.set(child, places.size);
			links.push([key, places.get(child)!]);
		}
		parts.push({ copy, links });
	}

	return () => {
		const copies = parts.map((part) => part.copy());
		for (let n = 0; n < parts.length; n++) {
			const own = copies[n]!;
			for (const [key, place] of parts[n]!.links) {
				if (own instanceof Map) own.set(key, copies[place]);
				else (own as Record<string, unknown>)[key as string] = copies[place];
			}
		}
		return copies[0];
	};
}

function shallowCopier(object: object): (() => object) | undefined {
	switch (Object.getPrototypeOf(object)) {
		case Object.prototype:
			return () => ({ ...object });
		case Array.prototype:
			return () => (object as unknown[]).slice();
		case Date.prototype:
			return () => new Date(object as Date);
		case Map.prototype:
			return [...(object as Map<unknown, unknown>).keys()].some(isObject)
				? undefined
				: () => new Map(object as Map<unknown, unknown>);
		case Set.prototype:
			return [...(object as Set<unknown>)].some(isObject) ? undefined : () => new Set(object as Set<unknown>);
		default:
			return undefined;
	}
}

function isObject(value: unknown): value is object {
	return typeof value === 'object' && value !== null;
}
