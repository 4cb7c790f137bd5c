import { expect, test } from 'vitest';
import { proxyFor } from './proxy.ts';

const PROXY = 'http://proxy:3128/';

test.each([
  ['https://a.example', { https_proxy: PROXY, HTTPS_PROXY: 'http://other' }, PROXY],
  ['https://a.example', { http_proxy: PROXY }, undefined],
  ['http://a.example', { https_proxy: PROXY }, undefined],
  ['https://a.example', { ALL_PROXY: PROXY }, PROXY],
  ['https://a.example', { https_proxy: 'proxy:3128' }, PROXY],
  ['https://a.example', { https_proxy: 'proxy:80' }, 'http://proxy/'],
  ['https://a.example', { https_proxy: 'u:p@proxy' }, 'http://u:p@proxy:1080/'],
  ['http://127.0.0.1:7780', { http_proxy: PROXY }, undefined],
  ['http://[::1]:7780', { http_proxy: PROXY }, undefined],
])('%s with %j', (url, environment, expected) => {
  expect(proxyFor(url, environment)).toBe(expected);
});

test.each([
  ['10.1.2.3', '10.0.0.0/8', true],
  ['11.1.2.3', '10.0.0.0/8', false],
  ['10.1.2.3', 'x.example, 10.1.2.3', true],
  ['10.1.2.3', '1.2.3 10.0.0.0/ 10.0.0.0/33 ::/0', false],
  ['[fd00::5]', 'fd00::/8', true],
  ['[fd00::5]', '[fd00::5]:443', true],
  ['a.corp.example', '.CORP.example', true],
  ['corp.example.', '.corp.example', true],
  ['notcorp.example', 'corp.example', false],
  ['corp.example:8443', 'corp.example:443', false],
  ['corp.example', ',', false],
  ['corp.example', '*', true],
])('%s with no_proxy=%s', (host, no_proxy, isDirect) => {
  expect(proxyFor(`https://${host}`, { https_proxy: PROXY, no_proxy })).toBe(isDirect ? undefined : PROXY);
});

test('a proxy of another kind is refused, without its password', () => {
  expect(() => proxyFor('https://a.example', { all_proxy: 'socks5://u:secret@proxy' })).toThrow(
    /^all_proxy must name an HTTP proxy, such as \S+$/,
  );
});
