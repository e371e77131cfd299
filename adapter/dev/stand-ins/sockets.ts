// `cloudflare:sockets` on Node's own, because a database driver's `workerd` export connects through it.

import { connect as connectTcp, isIP, type Socket as NodeSocket } from 'node:net';
import { Duplex } from 'node:stream';
import { connect as connectTls } from 'node:tls';

interface Address {
	hostname: string;
	port: number;
}

interface Options {
	secureTransport?: 'off' | 'on' | 'starttls';
	allowHalfOpen?: boolean;
}

export function connect(address: string | Address, options: Options = {}): object {
	const { hostname: host, port } = typeof address === 'string' ? parse(address) : address;
	const socket = connectTcp({ host, port: Number(port), allowHalfOpen: options.allowHalfOpen });
	return options.secureTransport === 'on' ? secure(socket, host) : present(socket, host, 'connect');
}

function parse(address: string): Address {
	const { hostname, port } = new URL(`tcp://${address}`);
	return { hostname: hostname.replaceAll(/[[\]]/g, ''), port: Number(port) };
}

function secure(socket: NodeSocket, host: string): object {
	return present(
		connectTls({ socket, host, servername: isIP(host) ? undefined : host }),
		host,
		'secureConnect'
	);
}

function present(socket: NodeSocket, host: string, openEvent: string): object {
	const after = (event: string): Promise<object> => {
		const promise = new Promise<object>((resolve, reject) => {
			socket.once(event, () => resolve({ remoteAddress: socket.remoteAddress })).on('error', reject);
		});
		// A driver may watch the streams alone.
		promise.catch(() => {});
		return promise;
	};

	return {
		...Duplex.toWeb(socket),
		opened: after(openEvent),
		closed: after('close'),
		close: async () => void socket.destroySoon(),
		startTls: ({ expectedServerHostname = host } = {}) => secure(socket, expectedServerHostname)
	};
}
