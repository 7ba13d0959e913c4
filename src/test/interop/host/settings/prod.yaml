audit.federation.namespace: Prod
audit.schema.global-ids: true
audit.schema.node-field: false
audit.access.public-schema: true
audit.name: Production
