// How a viewer subscribes, and what it then says to the live object. See docs/live-internals.md.

export const PROTOCOL = 'v1';

/** Request header from our transport: the protocol, then any of the words below, with spaces between. */
export const OFFER_HEADER = 'x-edge-live';
/** The viewer can open a WebSocket. */
export const OFFER_SOCKET = 'socket';
/** The viewer had a value and lost its connection, so it would rather wait than see a passing fault. */
export const OFFER_AGAIN = 'again';

/**
 * The last bytes of an event stream that the app has ended, in an answer that repeats the header
 * above. A proxy can make a broken stream look finished, and then these are missing.
 */
export const END_OF_STREAM = ': end\n\n';

/** Response header: the path, ticket included, at which to open the socket. */
export const SOCKET_HEADER = 'x-edge-socket';

// A message from the object is one of these characters, then its content.
/** A value, in devalue's format. */
export const VALUE = 'v';
/** The JSON body of the error that ends the subscription. */
export const ERROR = 'e';
/** A token that the viewer sends back unchanged, to show that it has read this far. */
export const RECEIPT = '?';
/**
 * The milliseconds over which viewers should subscribe again, through the app. A close code would
 * not do: the runtime keeps the connection for 10 s after its close frame, and clients wait for that.
 */
export const READMIT = 'r';

// The runtime answers these itself, without waking the object.
export const PING = 'ping';
export const PONG = 'pong';
/** Shorter notices a dead connection sooner. Cloudflare may bill each as an incoming message. */
export const HEARTBEAT_MS = 20_000;
