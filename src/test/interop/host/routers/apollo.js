import { ApolloGateway, IntrospectAndCompose, RemoteGraphQLDataSource } from '@apollo/gateway';

export function createApolloGateway(subgraphs, routerToken) {
  return new ApolloGateway({
    supergraphSdl: new IntrospectAndCompose({
      subgraphs,
      introspectionHeaders: { authorization: `Bearer ${routerToken}` },
    }),
    buildService: ({ url }) =>
      new RemoteGraphQLDataSource({
        url,
        willSendRequest({ request, context }) {
          // The router's own requests have no caller, and must keep the header above.
          if (context.authorization) {
            request.http.headers.set('authorization', context.authorization);
          }
        },
      }),
  });
}
