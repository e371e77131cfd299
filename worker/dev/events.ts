// Carries a platform event from workerd to the user's handler in Node. The handler gets a copy whose
// methods record their calls, and workerd then makes those calls on the real event.

import { EmailMessage } from 'cloudflare:email';

export type EventName = 'scheduled' | 'queue' | 'email' | 'tail';

/** A method of the event, or of the message at `index` in it. */
export interface Effect {
	method: string;
	args: unknown[];
	index?: number;
}

interface Mail {
	from: string;
	to: string;
	raw: ArrayBuffer;
}

type Batch = Pick<MessageBatch, 'queue' | 'metadata'> & { messages: object[] };
type PackedMail = Mail & { headers: [string, string][] };

export async function pack(name: EventName, event: unknown): Promise<unknown> {
	switch (name) {
		case 'scheduled': {
			const { cron, scheduledTime } = event as ScheduledController;
			return { cron, scheduledTime };
		}
		case 'queue': {
			const { queue, metadata, messages } = event as MessageBatch;
			const copies = messages.map(({ id, timestamp, attempts, body }) => ({ id, timestamp, attempts, body }));
			return { queue, metadata, messages: copies };
		}
		case 'email': {
			const { from, to, raw, headers } = event as ForwardableEmailMessage;
			return { from, to, raw: await bytes(raw), headers: [...headers] };
		}
		case 'tail':
			return JSON.parse(JSON.stringify(event));
	}
}

export function unpack(name: EventName, data: unknown, effects: Effect[]): unknown {
	const recorder =
		(method: string, index?: number) =>
		(...args: unknown[]): void =>
			void effects.push({ method, args, index });

	switch (name) {
		case 'scheduled':
			return { ...(data as object), noRetry: recorder('noRetry') };
		case 'queue': {
			const batch = data as Batch;
			const messages = batch.messages.map((message, index) => ({
				...message,
				ack: recorder('ack', index),
				retry: recorder('retry', index)
			}));
			return { ...batch, messages, ackAll: recorder('ackAll'), retryAll: recorder('retryAll') };
		}
		case 'email': {
			const { raw, headers, ...addresses } = data as PackedMail;
			return {
				...addresses,
				raw: new Response(raw).body,
				rawSize: raw.byteLength,
				headers: new Headers(headers),
				setReject: recorder('setReject'),
				forward: async (to: string, extra?: Headers) => recorder('forward')(to, [...(extra ?? [])]),
				reply: async ({ 'EmailMessage::raw': body, ...mail }: Record<string, BodyInit>) =>
					recorder('reply')(body ? { ...mail, raw: await bytes(body) } : mail)
			};
		}
		case 'tail':
			return data;
	}
}

export async function replay(event: unknown, effects: Effect[]): Promise<void> {
	for (const { method, args, index } of effects) {
		const target = index === undefined ? event : (event as MessageBatch).messages[index];
		await Reflect.apply(Reflect.get(Object(target), method), target, revive(method, args));
	}
}

function revive(method: string, args: unknown[]): unknown[] {
	if (method === 'forward') return [args[0], new Headers(args[1] as HeadersInit)];
	if (method !== 'reply') return args;
	const { from, to, raw } = args[0] as Mail;
	return raw ? [new EmailMessage(from, to, new Response(raw).body!)] : args;
}

function bytes(body: BodyInit): Promise<ArrayBuffer> {
	return new Response(body).arrayBuffer();
}
