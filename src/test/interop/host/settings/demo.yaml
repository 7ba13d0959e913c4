spring.profiles.active: demo
spring.graphql.cors.allowed-origins: http://localhost:5173   # Your app's origin.
audit.federation.namespace: Prod
audit.schema.global-ids: true
