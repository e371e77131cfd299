import { scope } from '../../core/scope.ts';
import { call, valueId } from '../common/call-object.ts';
import type { Address, Operation, Reply } from '../common/calls.ts';
import { loadCodec } from '../common/codec.ts';

/** Runs an operation for a handle, and decodes its result. */
export async function operate<T>(address: Address, operation: Operation): Promise<T> {
	const { text } = await send(address, operation);
	return (text === undefined ? undefined : (await loadCodec()).decode(text)) as T;
}

/** What the operation changes is noted for the tab whose write this is. */
export async function send(address: Address, operation: Operation): Promise<Reply> {
	const write = scope.getStore()?.write;
	const reply = await call(address, operation, write?.tab);
	if (reply.position !== undefined) write?.note(valueId(address), reply.position);
	return reply;
}
