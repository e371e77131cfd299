// Gives the page its earlier objects wherever they are still equal, so that Svelte redraws only what has changed.

import { stringify, unflatten } from 'devalue';
import { toGraph, type Graph, type Nodes } from '../../protocol/graph.ts';
import { match } from '../../protocol/match.ts';

/** A value that the page has been given, and what it held at that time. */
export interface Given {
	value: unknown;
	graph?: Graph;
}

/** A type of our own, by which devalue is handed an object that exists already. */
const EARLIER = '\0';

type Hooks = Record<string, (value: unknown) => unknown>;

export function withEarlierObjects(
	nodes: Nodes,
	{ value, graph: asGiven }: Given,
	encoders: Hooks,
	decoders: Hooks
): Given {
	let graph: Graph | undefined;
	try {
		graph = toGraph(nodes);
		// The page may have changed its value, so look at what it holds now. devalue shows each part to
		// a reducer in the order of the nodes.
		const objects: unknown[] = [];
		const reducers = { [EARLIER]: (part: unknown) => void objects.push(part), ...encoders };
		const held = toGraph(JSON.parse(stringify(value, reducers)));
		// What the page has changed was drawn as it was before, and must not come back as unchanged.
		const intact = asGiven && match(asGiven, held);
		const pairs = match(held, graph, intact && Array.from(intact, (other) => other === undefined));

		const mixed = [...nodes];
		pairs.forEach((other, index) => {
			if (other !== undefined && typeof nodes[index] === 'object')
				mixed[index] = [EARLIER, mixed.push(other) - 1];
		});
		return { graph, value: unflatten(mixed, { ...decoders, [EARLIER]: (other: number) => objects[other] }) };
	} catch {
		// The page has put into its value what devalue cannot carry, or there is nothing to keep.
		return { graph, value: unflatten(nodes, decoders) };
	}
}
