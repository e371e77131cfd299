// Judges what a tab has announced. It has passed no hook, so nothing about it is taken on trust.

import type { StandardSchemaV1 } from '@standard-schema/spec';
import { error } from '@sveltejs/kit';
import { mapChildren, SPARSE, type Nodes } from '../../../protocol/graph.ts';
import { STATUS_BYTES, STATUS_TOO_LARGE } from '../../../protocol/presence.ts';
import { exceeds } from '../../core/check-input.ts';
import type { Codec } from '../common/codec.ts';

/** Resolves with the schema's output in devalue's format. The message of a 400 is for the sender's console. */
export async function checkStatus(
	schema: StandardSchemaV1 | undefined,
	text: string,
	codec: Codec
): Promise<string> {
	if (!schema) error(400, 'its presence() has no `status` schema.');
	if (exceeds(text, STATUS_BYTES)) error(400, STATUS_TOO_LARGE);

	let status: unknown;
	try {
		checkExtent(JSON.parse(text));
		status = codec.decode(text);
	} catch {
		error(400, 'it cannot be read, is circular, or holds a huge sparse array.');
	}

	const result = await schema['~standard'].validate(status);
	if (result.issues) error(400, `it fails the \`status\` schema${describeIssue(result.issues)}`);
	const output = codec.encode(result.value, 'The output of the `status` schema');
	return exceeds(output, STATUS_BYTES) ? error(400, STATUS_TOO_LARGE) : output;
}

export function describeIssue([issue]: readonly StandardSchemaV1.Issue[]): string {
	const path = issue?.path?.map((step) => String(typeof step === 'object' ? step.key : step)).join('.');
	return `${path ? ` at \`${path}\`` : ''}: ${issue?.message}`;
}

/** A few bytes can name one part a billion times, or an array of that length, and a schema would visit each. */
function checkExtent(nodes: Nodes): void {
	let fuel = STATUS_BYTES;
	(function visit(index: number): number {
		const node = nodes[index];
		const sparseLength = Array.isArray(node) && node[0] === SPARSE ? Math.abs(node[1]) : 0;
		if (!((fuel -= 1 + sparseLength) >= 0)) throw new RangeError('Too many parts');
		mapChildren(node, visit);
		return index;
	})(0);
}
