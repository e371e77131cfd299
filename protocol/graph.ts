// A value in devalue's format is a list of nodes, the root first, in which a container names its children by
// their index. Patches and stable rows both work on that list, so they carry whatever devalue does.
// This is all that we know of the format, and test/protocol/patch.test.ts pins it.

export type Nodes = unknown[];

/** Starts an array that is written as its length, then index and child in turn. */
export const SPARSE = -7;

/** A copy of `node` with each child's index replaced. A negative index is a constant, such as `undefined`. */
export function mapChildren(node: unknown, map: (index: number) => number): unknown {
	if (typeof node !== 'object' || !node) return node;
	if (!Array.isArray(node)) {
		// Spread first, so that a key named `__proto__` is assigned as data.
		const copy: Record<string, number> = { ...node };
		for (const key in copy) copy[key] = map(copy[key]!);
		return copy;
	}

	// A typed array has its offset and length after its buffer.
	const isView = /Array$|^DataView$/.test(node[0]);
	return node.map((item, n) =>
		typeof item !== 'number' || (node[0] === SPARSE ? n < 3 || n % 2 === 0 : isView && n > 1)
			? item
			: map(item)
	);
}

export interface Vertex {
	/** The node as text, without its children. */
	shape: string;
	children: number[];
	/** Of its shape and all that lies below it. */
	hash: number;
	height: number;
}

export type Graph = Vertex[];

export function toGraph(nodes: Nodes): Graph {
	const graph: Graph = [];

	function visit(index: number): Vertex {
		const vertex: Vertex = (graph[index] = { shape: '', children: [], hash: 0, height: 0 });
		const shape = JSON.stringify(mapChildren(nodes[index], (child) => vertex.children.push(child) && 0));
		let hash = 0;
		for (let n = 0; n < shape.length; n++) hash = mix(hash, shape.charCodeAt(n));
		for (const child of vertex.children) {
			// In a cycle this is a vertex that is still being visited, whose hash is 0.
			const below = child < 0 ? undefined : (graph[child] ?? visit(child));
			hash = mix(hash, below?.hash ?? child);
			vertex.height = Math.max(vertex.height, (below?.height ?? 0) + 1);
		}
		vertex.shape = shape;
		vertex.hash = hash;
		return vertex;
	}

	visit(0);
	return graph;
}

function mix(hash: number, number: number): number {
	const product = Math.imul(hash ^ number, 0x9e3779b1);
	// 30 bits, which an engine keeps in a word of its own.
	return (product ^ (product >>> 15)) >> 2;
}
