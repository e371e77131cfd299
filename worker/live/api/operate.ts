import { scope } from '../../core/scope.ts';
import { call, valueId } from '../common/call-object.ts';
import type { Address, Operation } from '../common/calls.ts';
import { loadCodec } from '../common/codec.ts';

/** Runs an operation for a handle, and decodes its result. What it changes is noted for the tab whose write this is. */
export async function operate<T>(address: Address, operation: Operation): Promise<T> {
	const write = scope.getStore()?.write;
	const { text, position } = await call(address, operation, write?.tab);
	if (position !== undefined) write?.note(valueId(address), position);
	return (text === undefined ? undefined : (await loadCodec()).decode(text)) as T;
}
