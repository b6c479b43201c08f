import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { post } from './http.js';

const HEADERS = { 'content-type': 'application/json' };
const CLIENTS = 8;

/** One of the servers, running in a process of its own. */
export class ServerProcess {
  static async start(name, settings, folder = import.meta.dirname) {
    const forkedAt = performance.now();
    const file = join(folder, 'servers', `${name.toLowerCase()}.js`);
    const child = fork(file, [JSON.stringify(settings)], {
      execArgv: ['--no-warnings', '--expose-gc', '--import', import.meta.resolve('./probe.js')],
      env: { ...process.env, NODE_ENV: 'production', AWS_EC2_METADATA_DISABLED: 'true' },
    });
    const exited = once(child, 'exit');
    const [listening] = await Promise.race([once(child, 'message'), exited]);
    if (!listening?.url) throw new Error(`${name} did not start.`);
    return Object.assign(new ServerProcess(), { name, child, exited, forkedAt, ...listening });
  }

  /** The text of the reply. A failure throws, so that none is ever timed. */
  async ask(operation) {
    const { status, text } = await post(this.url, HEADERS, JSON.stringify(operation));
    if (status === 200 && text.startsWith('{"data":{') && !text.includes('"extensions":'))
      return text;
    throw new Error(`${this.name} answered ${status}: ${text.slice(0, 1000)}`);
  }

  async usage({ collect = false } = {}) {
    this.child.send({ collect });
    return (await once(this.child, 'message'))[0];
  }

  /** Keeps several clients busy for as long as `next` gives operations. Returns their number. */
  async load(next) {
    let sent = 0;
    const client = async () => {
      for (let operation; (operation = next(sent)); await this.ask(operation)) sent++;
    };
    await Promise.all(Array.from({ length: CLIENTS }, client));
    return sent;
  }

  /** Milliseconds of CPU for each operation, over all of the process's threads. */
  async cpuPerOperation(operation, milliseconds) {
    const before = await this.usage();
    const end = performance.now() + milliseconds;
    const count = await this.load(() => performance.now() < end && operation);
    return ((await this.usage()).cpu - before.cpu) / count;
  }

  /** The milliseconds that each operation took, sent one at a time. */
  async latencies(operation, count) {
    const times = [];
    while (times.length < count) {
      const start = performance.now();
      await this.ask(operation);
      times.push(performance.now() - start);
    }
    return times;
  }

  async stop() {
    this.child.disconnect();
    const [code] = await this.exited;
    if (code !== 0) throw new Error(`${this.name} failed.`);
  }
}
