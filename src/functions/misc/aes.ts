/** AES in Spark's layout: the initialization vector, the ciphertext, and for GCM the tag. */
import { createCipheriv, createDecipheriv, randomBytes, type CipherGCMTypes } from 'node:crypto';
import { PartitaError } from '../../common/errors.js';
import { BINARY, STRING } from '../../columnar/types.js';
import { defineScalar } from '../definition.js';

interface Scheme {
  readonly mode: string;
  readonly padding: string;
  readonly ivBytes: number;
  readonly tagBytes: number;
}

const SCHEMES: readonly Scheme[] = [
  { mode: 'GCM', padding: 'NONE', ivBytes: 12, tagBytes: 16 },
  { mode: 'CBC', padding: 'PKCS', ivBytes: 16, tagBytes: 0 },
  { mode: 'ECB', padding: 'PKCS', ivBytes: 0, tagBytes: 0 },
];

const NO_BYTES: Uint8Array = new Uint8Array(0);

function schemeFor(key: Uint8Array, mode: string, padding: string, aad: Uint8Array): Scheme {
  if (![16, 24, 32].includes(key.length)) {
    throw new PartitaError('INVALID_PARAMETER_VALUE.AES_KEY_LENGTH', `An AES key has 16, 24 or 32 bytes, not ${key.length}.`);
  }
  const scheme = SCHEMES.find(
    (each) => each.mode === mode.toUpperCase() && ['DEFAULT', each.padding].includes(padding.toUpperCase()),
  );
  if (!scheme) {
    const reason = `AES has no mode ${mode} with padding ${padding}. Use GCM, or CBC or ECB with PKCS.`;
    throw new PartitaError('UNSUPPORTED_FEATURE.AES_MODE', reason);
  }
  if (aad.length > 0 && !scheme.tagBytes)
    throw new PartitaError('UNSUPPORTED_FEATURE.AES_MODE_AAD', 'Only GCM takes authenticated data.');
  return scheme;
}

/** Typed as GCM so that its methods are known. They are called only for a scheme with a tag. */
function algorithmOf({ mode }: Scheme, key: Uint8Array): CipherGCMTypes {
  return `aes-${8 * key.length}-${mode.toLowerCase()}` as CipherGCMTypes;
}

function encrypt(
  data: Uint8Array,
  key: Uint8Array,
  mode = 'GCM',
  padding = 'DEFAULT',
  givenIv = NO_BYTES,
  aad = NO_BYTES,
): Uint8Array {
  const scheme = schemeFor(key, mode, padding, aad);
  if (givenIv.length > 0 && givenIv.length !== scheme.ivBytes) {
    const condition = scheme.ivBytes === 0 ? 'UNSUPPORTED_FEATURE.AES_MODE_IV' : 'INVALID_PARAMETER_VALUE.AES_IV_LENGTH';
    throw new PartitaError(
      condition,
      `${scheme.mode} takes an initialization vector of ${scheme.ivBytes} bytes, not ${givenIv.length}.`,
    );
  }
  const iv = givenIv.length > 0 ? givenIv : randomBytes(scheme.ivBytes);
  const cipher = createCipheriv(algorithmOf(scheme, key), key, iv);
  if (scheme.tagBytes) cipher.setAAD(aad);
  return new Uint8Array(
    Buffer.concat([iv, cipher.update(data), cipher.final(), scheme.tagBytes ? cipher.getAuthTag() : NO_BYTES]),
  );
}

function decrypt(data: Uint8Array, key: Uint8Array, mode = 'GCM', padding = 'DEFAULT', aad = NO_BYTES): Uint8Array {
  const scheme = schemeFor(key, mode, padding, aad);
  const end = Math.max(scheme.ivBytes, data.length - scheme.tagBytes);
  try {
    const options = scheme.tagBytes ? { authTagLength: scheme.tagBytes } : {};
    const decipher = createDecipheriv(algorithmOf(scheme, key), key, data.subarray(0, scheme.ivBytes), options);
    if (scheme.tagBytes) decipher.setAuthTag(data.subarray(end)).setAAD(aad);
    return new Uint8Array(Buffer.concat([decipher.update(data.subarray(scheme.ivBytes, end)), decipher.final()]));
  } catch (cause) {
    const reason = 'The data does not decrypt with this key and mode. Use try_aes_decrypt to get NULL.';
    throw new PartitaError('INVALID_PARAMETER_VALUE.AES_CRYPTO_ERROR', reason, undefined, { cause });
  }
}

const SHARED = [
  { name: 'data', type: BINARY },
  { name: 'key', type: BINARY },
  { name: 'mode', type: STRING, optional: true },
  { name: 'padding', type: STRING, optional: true },
] as const;
const AAD = { name: 'aad', type: BINARY, optional: true } as const;

export const aesEncrypt = defineScalar({
  name: 'aes_encrypt',
  doc: 'Encrypts with a key of 16, 24 or 32 bytes, in GCM (the default), CBC or ECB mode. Without `iv` a random one is used.',
  params: [...SHARED, { name: 'iv', type: BINARY, optional: true }, AAD],
  returns: BINARY,
  nullable: true,
  compute: encrypt,
  examples: { "length(aes_encrypt('note', 'sixteen byte key'))": '32' },
});

export const aesDecrypt = defineScalar({
  name: 'aes_decrypt',
  doc: 'Undoes `aes_encrypt`.',
  params: [...SHARED, AAD],
  returns: BINARY,
  nullable: true,
  compute: decrypt,
  examples: { "string(aes_decrypt(aes_encrypt('note', 'sixteen byte key', 'CBC'), 'sixteen byte key', 'CBC'))": 'note' },
});

export const tryAesDecrypt = defineScalar({
  name: 'try_aes_decrypt',
  doc: 'As `aes_decrypt`, but NULL where that fails.',
  params: [...SHARED, AAD],
  rewrite: (args, rewriter) => rewriter.attempt((ansi) => ansi.call('aes_decrypt', ...args)),
  examples: { "try_aes_decrypt(aes_encrypt('note', 'sixteen byte key'), 'some other key..')": 'NULL' },
});
