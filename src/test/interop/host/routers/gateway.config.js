export const gatewayConfig = {
  propagateHeaders: {
    // A WebSocket's connectionParams are among these headers, spelt as the client wrote them.
    fromClientToSubgraphs: ({ context: { headers } }) => ({
      authorization: headers.Authorization ?? headers.authorization,
    }),
  },
};
