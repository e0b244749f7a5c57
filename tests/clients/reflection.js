// ADDRESS NETWORK: calls the server by grpc-js, knowing nothing but what reflection tells, and prints what came back.
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { GrpcReflection } from "grpc-js-reflection-client";

const [address, file] = process.argv.slice(2);
const credentials = grpc.credentials.createInsecure();
const reflection = new GrpcReflection(address, credentials);

async function clientOf(service) {
  const descriptor = await reflection.getDescriptorBySymbol(`crosscut.v1.${service}`);
  return new (descriptor.getPackageObject({ enums: String }).crosscut.v1[service])(address, credentials);
}

const methods = [];
for (const service of (await reflection.listServices()).filter((name) => name.startsWith("crosscut."))) {
  methods.push(...(await reflection.listMethods(service)).map((method) => `/${service}/${method.name}`));
}

const networks = await clientOf("NetworksService");
const { network } = await promisify(networks.ImportNetwork).call(networks, { content: readFileSync(file) });
const reliability = await clientOf("ReliabilityService");
const evaluate = promisify(reliability.EvaluateReliability).bind(reliability);
const answer = await evaluate({ network: { inline: network } });
const refusal = await evaluate({}).catch((error) => error.code);

let streamed;
const computation = { evaluate_reliability: { network: { inline: network } } };
for await (const event of (await clientOf("ComputationService")).Run({ computation })) {
  streamed = event.outcome?.evaluate_reliability;
}
console.log(JSON.stringify({ methods, answer, streamed, refusal }));
process.exit(0);
