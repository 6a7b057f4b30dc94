// Reads MCAP files with Foxglove's own libraries, as a check on dmdmpc's writer.
// Usage: node check.js DMDMPC FILE...
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { crc32 } from "@foxglove/crc";
import rosmsg from "@foxglove/rosmsg";
import serialization from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { decompress } from "fzstd";

const decompressHandlers = { zstd: (data) => decompress(data) };

// Front to back, with the checksums of chunks, attachments and the data section.
function countInStream(bytes) {
  const reader = new McapStreamReader({ decompressHandlers, validateCrcs: true, includeChunks: true });
  reader.append(bytes);
  const dataEndSize = 13;
  let count = 0;
  let dataCrc;
  for (let record; (record = reader.nextRecord()); ) {
    if (record.type === "Message") count++;
    if (record.type === "Chunk") assert.notEqual(record.uncompressedCrc, 0);
    if (record.type === "DataEnd") dataCrc = record.dataSectionCrc;
    if (record.type === "Footer") {
      assert.notEqual(record.summaryCrc, 0);
      assert.equal(crc32(bytes.subarray(0, Number(record.summaryStart) - dataEndSize)), dataCrc);
    }
  }
  assert.ok(reader.done());
  return count;
}

// Through the summary and the indexes, as Foxglove does. Each message is decoded by
// its schema, and must encode to the same bytes again.
async function countByIndex(bytes) {
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable, decompressHandlers });
  assert.equal(reader.header.profile, "ros2");
  const topics = {};
  const channels = new Map();
  for (const channel of reader.channelsById.values()) {
    const schema = reader.schemasById.get(channel.schemaId);
    const definition = rosmsg.parse(new TextDecoder().decode(schema.data), { ros2: true });
    const tally = (topics[channel.topic] = { type: schema.name, count: 0 });
    channels.set(channel.id, {
      tally,
      decoder: new serialization.MessageReader(definition),
      encoder: new serialization.MessageWriter(definition),
    });
  }
  for await (const message of reader.readMessages({ validateCrcs: true })) {
    const { tally, decoder, encoder } = channels.get(message.channelId);
    assert.ok(Buffer.from(encoder.writeMessage(decoder.readMessage(message.data))).equals(message.data), tally.type);
    tally.count++;
  }
  for (const [id, { tally }] of channels) {
    assert.equal(Number(reader.statistics.channelMessageCounts.get(id)), tally.count);
  }
  assert.equal((await collect(reader.readAttachments({ validateCrcs: true }))).length, reader.statistics.attachmentCount);
  assert.equal((await collect(reader.readMetadata())).length, reader.statistics.metadataCount);
  return topics;
}

async function collect(records) {
  const all = [];
  for await (const record of records) all.push(record);
  return all;
}

const [dmdmpc, ...files] = process.argv.slice(2);
for (const file of files) {
  const bytes = new Uint8Array(readFileSync(file));
  const ours = JSON.parse(execFileSync(dmdmpc, ["bag", file, "--json"]));
  assert.ok(ours.messages > 0);
  assert.equal(countInStream(bytes), ours.messages);
  assert.deepEqual(await countByIndex(bytes), ours.topics);
  console.log(`${file}: ${ours.messages} messages and all checksums are good`);
}
