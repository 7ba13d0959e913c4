audit.federation.namespace: Eu
audit.schema.global-ids: true
audit.schema.node-field: false
audit.name: Europe
