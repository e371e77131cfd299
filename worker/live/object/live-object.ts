import { DurableObject } from 'cloudflare:workers';
import { PING, PONG } from '../../../protocol/live.ts';
import { logObject } from '../../cache/invalidation/log-object.ts';
import { consult, type LogSummary, type Question } from '../../cache/invalidation/log.ts';
import { enlist, type Watcher } from '../../cache/invalidation/watchers.ts';
import { within } from '../../core/deadline.ts';
import type { Answer, Call, WorkerRole } from '../common/calls.ts';
import { ENLIST_LIMIT_MS, VIEWER_SILENCE_MS } from '../common/tuning.ts';
import { Hub } from './hub.ts';
import type { Runner } from './ports.ts';
import type { Presence } from './presence/presence.ts';

/** The runtime refuses an alarm that is too far off. One that comes early sets the next. */
const FURTHEST_ALARM_MS = 365 * 86_400_000;

/** Connects a `Hub` to the platform: storage, hibernating sockets and the alarm. */
export class LiveObject extends DurableObject {
	readonly #hub: Hub;
	/** Whether this instance has seen anything in storage, which then needs erasing when it empties. */
	#hasStored: boolean;

	constructor(
		ctx: DurableObjectState,
		env: Cloudflare.Env,
		deployment: string,
		runner: Runner,
		PresenceClass?: typeof Presence
	) {
		super(ctx, env);
		ctx.setWebSocketAutoResponse(new WebSocketRequestResponsePair(PING, PONG));

		const { storage } = ctx;
		this.#hasStored = !this.#isEmpty();
		this.#hub = new Hub(
			{
				deployment,
				store: storage.kv,
				sockets: ctx.getWebSockets(),
				now: () => Date.now(),
				token: () => crypto.randomUUID(),
				later(ms, work) {
					const timer = setTimeout(work, ms);
					return () => clearTimeout(timer);
				},
				finish: (work) => ctx.waitUntil(work.then(() => this.#eraseIfEmpty())),
				heardAt: (socket) => this.#heardAt(socket as WebSocket),
				enlist: async (watcher, isWatching) =>
					within(
						logObject().enlist(watcher, isWatching),
						ENLIST_LIMIT_MS,
						`It took over ${ENLIST_LIMIT_MS / 1000} s.`
					),
				setAlarm(time) {
					if (time === undefined) return void storage.deleteAlarm();
					const now = Date.now();
					void storage.setAlarm(Math.min(Math.max(Math.ceil(time), now), now + FURTHEST_ALARM_MS));
				},
				log: (message) => console.error(message)
			},
			runner,
			PresenceClass
		);
	}

	async call(call: Call): Promise<Answer> {
		const outcome = await this.#hub.call(call);
		await this.#eraseIfEmpty();
		return outcome;
	}

	async post(ticket: string, message: string): Promise<boolean> {
		const isTaken = this.#hub.post(ticket, message);
		await this.#eraseIfEmpty();
		return isTaken;
	}

	/** One object of this class is no live value, but the record of `revalidate()` calls. */
	consult(question: Question): LogSummary | number {
		return consult(this.ctx.storage.kv, question);
	}

	enlist(watcher: Watcher, isWatching: boolean): void {
		enlist(this.ctx.storage.kv, watcher, isWatching);
	}

	override async fetch(request: Request): Promise<Response> {
		const { 0: client, 1: server } = new WebSocketPair();
		const { ticket = '', role } = Object.fromEntries(new URL(request.url).searchParams);
		const accept = (): WebSocket => {
			this.ctx.acceptWebSocket(server);
			return server;
		};
		const joined = this.#hub.join(ticket, accept, role as WorkerRole | undefined);

		if (!joined) {
			await this.#eraseIfEmpty();
			return new Response(null, { status: 403 });
		}
		this.ctx.waitUntil(this.#hub.catchUp());
		return new Response(null, { status: 101, webSocket: client });
	}

	override async alarm(): Promise<void> {
		// A viewer who vanished without a close must not keep `every` running for ever.
		for (const socket of this.ctx.getWebSockets()) {
			if ((this.#heardAt(socket) ?? Infinity) < Date.now() - VIEWER_SILENCE_MS) this.#hub.leave(socket);
		}
		await this.#hub.alarm();
		await this.#eraseIfEmpty();
	}

	override async webSocketMessage(socket: WebSocket, message: string | ArrayBuffer): Promise<void> {
		this.#hub.message(socket, message);
		await this.#eraseIfEmpty();
	}

	override async webSocketClose(socket: WebSocket): Promise<void> {
		this.#hub.leave(socket);
		await this.#eraseIfEmpty();
	}

	override webSocketError(socket: WebSocket): Promise<void> {
		return this.webSocketClose(socket);
	}

	#heardAt(socket: WebSocket): number | undefined {
		return this.ctx.getWebSocketAutoResponseTimestamp(socket)?.getTime();
	}

	/** An object whose keys were deleted one by one still has a database, and is billed for it. */
	async #eraseIfEmpty(): Promise<void> {
		if (this.#hub.isWatched || !this.#isEmpty()) {
			this.#hasStored = true;
		} else if (this.#hasStored) {
			this.#hasStored = false;
			// With other events held back, no action can store a room between the check and this.
			await this.ctx.blockConcurrencyWhile(() => this.ctx.storage.deleteAll());
		}
	}

	#isEmpty(): boolean {
		return [...this.ctx.storage.kv.list({ limit: 1 })].length === 0;
	}
}
