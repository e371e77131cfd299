import { untrack } from 'svelte';
import { decode, encode } from './codec.ts';
import { read, write } from './stores.ts';
import { clearings, listeners, tell, tellOtherTabs, type News } from './tabs.ts';
import type { CachedOptions, Query, Stored } from './types.ts';

/** How long an expired entry is kept, to show while it is renewed or the browser is offline. */
const GRACE_MS = 7 * 24 * 60 * 60_000;

/**
 * SvelteKit keeps one value for a query and argument, whoever asked. So an answer that is in flight
 * for one owner must land before another owner may look.
 */
const flights = new Map<Promise<unknown>, { source: unknown; owner: string }>();

const onScreen = new Set<Entry<unknown>>();

/** One argument and scope of one `cached()`. It joins the stored entry to SvelteKit's query. */
export class Entry<Value> {
	shown: { value: Value; text: string; at: number } | undefined = $state.raw();
	error: App.Error | undefined = $state.raw();
	isBusy: boolean = $state(true);

	readonly #address: string;
	readonly #options: CachedOptions<Value>;
	readonly #scope: string | undefined;
	readonly #source: unknown;
	readonly #create: () => Query<Value>;
	#instance: Query<Value> | undefined;
	/** What the query held when we last looked. Unset while we do not follow it. */
	#known: { value: unknown } | undefined = $state.raw();
	/** Grows with each step that makes earlier answers unwanted. */
	#turn = 0;

	constructor(address: string, options: CachedOptions<Value>, source: unknown, create: () => Query<Value>) {
		this.#address = address;
		this.#options = options;
		this.#scope = options.scope;
		this.#source = source;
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
			// By the time that an answer comes, the visitor may be someone else.
			this.#turn++;
		};
	}

	async refresh(): Promise<void> {
		const turn = ++this.#turn;
		const query = this.#query;
		this.isBusy = true;
		this.#known = undefined;

		while (this.#foreignFlight) await this.#foreignFlight;
		if (turn !== this.#turn) return;

		const flight = query.refresh().catch(() => {});
		flights.set(flight, { source: this.#source, owner: this.#owner });
		await flight;
		flights.delete(flight);
		if (turn !== this.#turn) return;

		this.isBusy = false;
		this.error = query.error;
		this.#known = { value: query.current };
		if (!this.error && query.ready) this.#keep(query.current as Value);
	}

	set(value: Value): void {
		this.#interrupt();
		this.#keep(value);
		this.#plant(true);
	}

	clear(): Promise<void> {
		const news = { address: this.#address };
		this.#hear(news, false);
		tell(news);
		if (this.#options.syncTabs) tellOtherTabs(news);
		return write(this.#options.storage, this.#address);
	}

	get #query(): Query<Value> {
		return (this.#instance ??= this.#create());
	}

	async #open(): Promise<void> {
		const stored = await read(this.#options.storage, this.#address);
		if (this.#turn > 0) return;
		if (!stored) return this.refresh();

		this.#show(stored);
		const age = Date.now() - stored[1];
		if (!(age >= 0 && age < this.#lifetime)) return this.refresh();

		this.isBusy = false;
		while (this.#foreignFlight) await this.#foreignFlight;
		if (this.#turn > 0) return;

		// Reading a query starts its request, unless it is given a value at once.
		const query = this.#query;
		if (!query.ready) this.#plant(false);
		else if (encode(query.current) === stored[0]) this.#known = { value: query.current };
		else return this.refresh();
	}

	/** Takes what a mutation, or anything else, puts into the query. */
	#follow(): void {
		if (!this.#known) return;
		const { current, error, loading, ready } = this.#query;

		untrack(() => {
			this.isBusy = loading;
			this.error = error;
			if (!ready || current === this.#known!.value) return;
			this.#known!.value = current;

			if (encode(current) !== this.shown?.text) this.#keep(current as Value);
		});
	}

	#hear({ address = this.#address, stored }: News, isFromAfar: boolean): void {
		if (address !== this.#address || (isFromAfar && !this.#options.syncTabs)) return;
		if (stored && this.shown && stored[1] < this.shown.at) return;

		this.#interrupt();
		if (isFromAfar) void write(this.#options.storage, address, stored);
		if (!stored) return (this.shown = undefined);
		this.#show(stored);
		this.#plant(false);
	}

	#interrupt(): void {
		this.#turn++;
		this.isBusy = false;
		this.error = this.#known = undefined;
	}

	#keep(value: Value): void {
		const [text, at] = [encode(value), Date.now()];
		const stored: Stored = [text, at, Math.min(at + this.#lifetime + GRACE_MS, Number.MAX_VALUE)];
		this.shown = { value, text, at };
		void write(this.#options.storage, this.#address, stored);
		if (this.#options.syncTabs) tellOtherTabs({ address: this.#address, stored });
	}

	#show([text, at]: Stored): void {
		this.shown = { value: decode(text) as Value, text, at };
	}

	/** Gives the query our value. Other entries follow only a value that `isNew`, and only within our scope. */
	#plant(isNew: boolean): void {
		const { value } = this.shown!;
		this.#query.set(value);
		this.#known = { value };

		for (const other of onScreen) {
			const mayFollow = isNew && other.#scope === this.#scope;
			if (other.#known && !mayFollow && other.#query.current === value) other.#known.value = value;
		}
	}

	get #foreignFlight(): Promise<unknown> | undefined {
		return [...flights].find(
			([, { source, owner }]) => source === this.#source && owner !== this.#owner
		)?.[0];
	}

	get #owner(): string {
		return `${clearings} ${this.#scope}`;
	}

	get #lifetime(): number {
		return (this.#options.maxAge ?? 0) * 1000;
	}
}
