import { untrack } from 'svelte';
import { decode, encode } from '../codec.ts';
import { earlierEras, era, inFlight, nextTask } from './requests.ts';
import { read, write } from './stores.ts';
import { listeners, tell, tellOtherTabs, type News } from './tabs.ts';
import { GRACE_MS } from './tuning.ts';
import type { CachedOptions, Query, Stored } from './types.ts';

const onScreen = new Set<Entry<unknown>>();

/** One argument and scope of one `cached()`. It joins the stored entry to SvelteKit's query. */
export class Entry<Value> {
	shown: { value: Value; text: string; at: number } | undefined = $state.raw();
	error: App.Error | undefined = $state.raw();
	isBusy: boolean = $state(true);

	readonly #address: string;
	readonly #options: CachedOptions<Value>;
	readonly #scope: string | undefined;
	readonly #create: () => Query<Value>;
	#instance: Query<Value> | undefined;
	/** What the query held when we last looked. Unset while we do not follow it. */
	#known: { value: unknown } | undefined = $state.raw();
	/** Grows with each step that makes earlier ones pointless. */
	#turn = 0;
	/** The era in which it left the screen. */
	#leftIn: number | undefined;

	constructor(address: string, options: CachedOptions<Value>, create: () => Query<Value>) {
		this.#address = address;
		this.#options = options;
		this.#scope = options.scope;
		this.#create = create;
	}

	/** Call it in an effect. Returns what ends it. */
	start(): () => void {
		const listener = (news: News, isFromAfar: boolean): void => this.#hear(news, isFromAfar);
		listeners.add(listener);
		onScreen.add(this);
		$effect(() => this.#follow());
		if (this.#turn === 0) void this.#open();

		return () => {
			listeners.delete(listener);
			onScreen.delete(this);
			this.#leftIn = era;
		};
	}

	async refresh(): Promise<void> {
		const turn = ++this.#turn;
		const query = this.#query;
		this.isBusy = true;
		this.#known = undefined;

		await earlierEras;
		if (this.#isWanted(turn)) await query.refresh().catch(() => {});
		if (!this.#isWanted(turn)) return;

		this.isBusy = false;
		this.error = query.error;
		this.#known = { value: query.current };
		if (!this.error) this.#keep(query.current);
	}

	set(value: Value): void {
		this.#interrupt();
		this.#keep(value);
		void this.#plant(value, true);
	}

	clear(): Promise<void> {
		const news = { address: this.#address };
		this.#hear(news, false);
		tell(news);
		return this.#keep(undefined);
	}

	get #query(): Query<Value> {
		return (this.#instance ??= this.#create());
	}

	get #lifetime(): number {
		return (this.#options.maxAge ?? 0) * 1000;
	}

	#isWanted(turn: number): boolean {
		return turn === this.#turn && (this.#leftIn ?? era) === era;
	}

	async #open(): Promise<void> {
		const stored = await read(this.#options.storage, this.#address);
		if (!this.#isWanted(0)) return;
		if (!stored) return this.refresh();

		const value = decode(stored[0]) as Value;
		this.#show(value, stored[1]);
		const age = Date.now() - stored[1];
		if (!(age >= 0 && age < this.#lifetime)) return this.refresh();

		this.isBusy = false;
		while (inFlight.size > 0) await Promise.all(inFlight.keys());
		if (!this.#isWanted(0)) return;

		// Reading a query starts its request, unless it is given a value at once.
		const query = this.#query;
		if (!query.ready) return this.#plant(value, false);
		if (encode(query.current) !== stored[0]) return this.refresh();
		this.#known = { value: query.current };
	}

	/** Takes what a mutation, or anything else, puts into the query. */
	#follow(): void {
		const known = this.#known;
		if (!known) return;
		const { current, error, loading, ready } = this.#query;

		untrack(() => {
			this.isBusy = loading;
			this.error = error;
			if (!ready || current === known.value) return;
			known.value = current;
			if (encode(current) === this.shown?.text) return;
			this.#show(current);
			void this.#keepWhenSettled();
		});
	}

	/** While a mutation runs, the query may hold an optimistic override. */
	async #keepWhenSettled(): Promise<void> {
		const turn = this.#turn;
		await nextTask();
		await Promise.all(inFlight.keys());
		if (this.#isWanted(turn) && this.#known) this.#keep(this.#query.current);
	}

	#hear({ address = this.#address, stored }: News, isFromAfar: boolean): void {
		if (address !== this.#address || (isFromAfar && !this.#options.syncTabs)) return;
		if (stored && this.shown && stored[1] < this.shown.at) return;

		this.#interrupt();
		if (isFromAfar) void write(this.#options.storage, address, stored);
		const value = stored && (decode(stored[0]) as Value);
		this.#show(value, stored?.[1]);
		if (stored) void this.#plant(value!, false);
	}

	#interrupt(): void {
		this.#turn++;
		this.isBusy = false;
		this.error = this.#known = undefined;
	}

	/** `undefined` is no value. It is also all that a query holds after a redirect. */
	#show(value: Value | undefined, at = Date.now()): void {
		this.shown = value === undefined ? undefined : { value, text: encode(value), at };
	}

	#keep(value: Value | undefined): Promise<void> {
		this.#show(value);
		const { shown } = this;
		const stored: Stored | undefined = shown && [
			shown.text,
			shown.at,
			Math.min(shown.at + this.#lifetime + GRACE_MS, Number.MAX_VALUE)
		];
		if (this.#options.syncTabs) tellOtherTabs({ address: this.#address, stored });
		return write(this.#options.storage, this.#address, stored);
	}

	/** Gives the query our value. Other entries follow only a value that `isNew`, and only within our scope. */
	async #plant(value: Value, isNew: boolean): Promise<void> {
		this.#query.set(value);
		for (const other of onScreen) {
			const mayFollow = isNew && other.#scope === this.#scope;
			if (other.#known && !mayFollow && other.#query.current === value) other.#known.value = value;
		}

		// An answer that was asked for earlier would replace it.
		const [turn, reads] = [this.#turn, [...inFlight].filter(([, isRead]) => isRead)];
		if (reads.length > 0) {
			await Promise.all(reads.map(([landed]) => landed));
			if (!this.#isWanted(turn)) return;
			this.#query.set(value);
		}
		this.#known = { value };
	}
}
