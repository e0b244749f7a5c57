// URL DESCRIPTORS NETWORK: calls the server by Connect's own client, in each of its ways, and prints what came back.
import { readFileSync } from "node:fs";
import { createFileRegistry, fromBinary, fromJsonString } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { Code, createClient } from "@connectrpc/connect";
import { compressionGzip, createConnectTransport } from "@connectrpc/connect-node";

const [baseUrl, descriptors, file] = process.argv.slice(2);
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(descriptors)));
const network = fromJsonString(registry.getMessage("crosscut.v1.Network"), readFileSync(file, "utf8"));

const results = [];
for (const httpVersion of ["1.1", "2"]) {
  for (const useBinaryFormat of [false, true]) {
    for (const sendCompression of [undefined, compressionGzip]) {
      const transport = createConnectTransport({ baseUrl, httpVersion, useBinaryFormat, sendCompression });
      const client = createClient(registry.getService("crosscut.v1.ReliabilityService"), transport);
      const request = { network: { source: { case: "inline", value: network } } };
      const answer = await client.evaluateReliability(request, { timeoutMs: 300_000 });
      const error = await client.evaluateReliability({}).catch((error) => error);
      const details = error.details.map((detail) => detail.type);
      results.push({ value: answer.unreliability.value, code: Code[error.code], details });
    }
  }
}
console.log(JSON.stringify(results));
process.exit(0);
