// Joins members and statuses, each in devalue's format, into one list, without the app's `transport` hook.

import { mapChildren, type Nodes } from '../../../../protocol/graph.ts';

export interface Listed {
	/** An object. */
	member: Nodes;
	/** A number for a constant, such as `undefined`. */
	status?: Nodes | number;
}

/** Numbers the nodes as devalue would, which patches and the tab's reuse of rows count on. */
export function memberList(all: Listed[]): string {
	const rows: number[] = [];
	const nodes: Nodes = [rows];
	const primitives = new Map<unknown, number>();

	function copier(source: Nodes): (index: number) => number {
		const objects = new Map<unknown, number>();
		return function copy(index: number): number {
			if (index < 0) return index;
			const node = source[index];
			const known = typeof node === 'object' && node ? objects : primitives;
			if (!known.has(node)) {
				const own = nodes.push(0) - 1;
				known.set(node, own);
				nodes[own] = mapChildren(node, copy);
			}
			return known.get(node)!;
		};
	}

	for (const { member, status } of all) {
		const row = copier(member)(0);
		rows.push(row);
		if (status === undefined) continue;
		(nodes[row] as Record<string, number>).status = typeof status === 'number' ? status : copier(status)(0);
	}
	return JSON.stringify(nodes);
}
