import { withOrigins, withoutRequest } from '../../core/caller.ts';
import { within } from '../../core/deadline.ts';
import { inLoader, outsideRequest } from '../../core/scope.ts';
import { ready } from '../../kit/server.ts';
import { describe, succeed, type Address, type Outcome } from '../common/calls.ts';
import { loadCodec, type Codec } from '../common/codec.ts';
import { toFailure } from '../common/failures.ts';
import {
	findDefinition,
	type Definition,
	type PresenceDefinition,
	type RoomDefinition,
	type SharedDefinition
} from '../common/registry.ts';
import { runViews } from '../common/run-views.ts';
import { EFFECT_LIMIT_MS, LOAD_LIMIT_MS } from '../common/tuning.ts';
import { checkSize } from '../common/value-size.ts';
import { withEvents } from './events.ts';
import type { Runner } from './ports.ts';
import { runRoom } from './room/run-room.ts';

/** Runs the app's code for the object, with no request in sight. */
export const runner: Runner = withEvents({
	load: (address, origins) =>
		attempt(address, async ({ load, every }: SharedDefinition, codec) => {
			const owner = describe(address);
			const value = await within(
				Promise.resolve(
					withoutRequest.run(withOrigins(origins), () => inLoader.run(true, load, address.key))
				),
				LOAD_LIMIT_MS,
				`The loader of ${owner} passed the limit of ${LOAD_LIMIT_MS / 1000} s. Give its I/O a timeout, or load less.`
			);
			const what = `The value of ${owner}`;
			return { text: checkSize(codec.encode(value, what), what), every };
		}),

	room: (address, stored, step) =>
		attempt(address, (room: RoomDefinition, codec) => runRoom(room, address, stored, step, codec)),

	effect: (address, action, result, origins) =>
		attempt(address, async ({ after = {} }: RoomDefinition, codec) => {
			const effect = Object.hasOwn(after, action) && after[action];
			if (!effect)
				throw new Error(
					'The code that its object runs has no such effect. Just after a deploy, a later try will find it.'
				);
			await within(
				Promise.resolve(withoutRequest.run(withOrigins(origins), effect, codec.decode(result), address.key)),
				EFFECT_LIMIT_MS,
				`It passed the limit of ${EFFECT_LIMIT_MS / 1000} s. Give its I/O a timeout, or hand the work to a queue.`
			);
		}),

	views: (address, text, viewers) =>
		attempt(
			address,
			({ view }: SharedDefinition | RoomDefinition, codec) =>
				view && runViews(view, address, text, viewers, codec)
		),

	status: (address, text) =>
		attempt(address, ({ checkStatus }: PresenceDefinition, codec) => checkStatus(text, codec))
});

function attempt<Found extends Definition, T>(
	address: Address,
	work: (definition: Found, codec: Codec) => T | Promise<T>
): Promise<Outcome<T>> {
	return outsideRequest(async (): Promise<Outcome<T>> => {
		let codec: Codec | undefined;
		try {
			await ready();
			codec = await loadCodec();
			const definition = await findDefinition(address.name);
			if (definition?.kind !== address.kind) {
				throw new Error(
					`${describe(address)} is not defined in the code that its object runs. Just after a deploy, try again in a few minutes.`
				);
			}
			return succeed(await work(definition as Found, codec));
		} catch (thrown) {
			return { ok: false, failure: toFailure(thrown, codec) };
		}
	});
}
