import { CHANNEL, type EdgeEvent } from '../../protocol/diagnostics.ts';

interface Channel {
	hasSubscribers: boolean;
	publish(event: EdgeEvent): void;
}

/** Null where there is none. */
let channel: Channel | null | undefined;

/** The channel, if anyone listens. Write `listened()?.publish({ … })`, which otherwise makes no event at all. */
export function listened(): Pick<Channel, 'publish'> | undefined {
	// Not an import, which would stop a Worker that has `nodejs_als` and not `nodejs_compat`.
	if (channel === undefined)
		channel =
			Reflect.get(globalThis, 'process')?.getBuiltinModule?.('node:diagnostics_channel')?.channel(CHANNEL) ??
			null;
	return channel?.hasSubscribers ? { publish } : undefined;
}

/** In workerd, what a subscriber throws comes back to the publisher, and would fail a request. */
function publish(event: EdgeEvent): void {
	try {
		channel!.publish(event);
	} catch (error) {
		console.error(`A subscriber of the channel ${CHANNEL} threw.`, error);
	}
}
