# An example, which has NOT BEEN RUN. See docs/containers.md. Set both images and the endpoint, and make the secret:
#
#   kubectl create secret generic audit-gateway --from-file=REINFER_TOKEN --from-file=audit.access.tokens
apiVersion: v1
kind: Service
metadata: { name: audit-gateway }
spec:
  selector: { app: audit-gateway }
  ports: [{ name: http, port: 8080 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: audit-gateway }
spec:
  serviceName: audit-gateway
  replicas: 1
  selector: { matchLabels: { app: audit-gateway } }
  template:
    metadata: { labels: { app: audit-gateway } }
    spec:
      automountServiceAccountToken: false # It would go under /run/secrets.
      enableServiceLinks: false # Variables such as AUDIT_GATEWAY_PORT would look like settings.
      terminationGracePeriodSeconds: 40 # Queries get audit.limits.timeout to finish.
      securityContext: { runAsNonRoot: true, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch }
      containers:
        - name: gateway
          image: registry.example/audit-graphql-gateway:1.1.0
          env:
            - { name: REINFER_ENDPOINT, value: "https://cloud.uipath.com/my-org/my-tenant/reinfer_" }
            - { name: AUDIT_INDEX_PATH, value: /var/lib/audit-gateway/index }
            - { name: MANAGEMENT_SERVER_PORT, value: "8081" } # Keeps the metrics out of the Service.
          startupProbe: # Start-up verifies the whole index.
            httpGet: { path: /actuator/health/liveness, port: 8081 }
            failureThreshold: 60
          livenessProbe: { httpGet: { path: /actuator/health/liveness, port: 8081 }, timeoutSeconds: 5 }
          readinessProbe: { httpGet: { path: /actuator/health/readiness, port: 8081 }, timeoutSeconds: 5 }
          resources: { requests: { cpu: "1" }, limits: { memory: 1Gi } } # The heap gets a quarter.
          securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false }
          volumeMounts:
            - { name: index, mountPath: /var/lib/audit-gateway }
            - { name: secrets, mountPath: /run/secrets }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: secrets, secret: { secretName: audit-gateway } }
        - { name: tmp, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: index }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 10Gi } } }
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata: { name: audit-gateway-backup }
spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 20Gi } } }
---
apiVersion: batch/v1
kind: CronJob
metadata: { name: audit-gateway-backup }
spec:
  schedule: "0 3 * * *"
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext: { runAsNonRoot: true, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch }
          affinity: # The index's volume is attached to the gateway's node.
            podAffinity:
              requiredDuringSchedulingIgnoredDuringExecution:
                - labelSelector: { matchLabels: { statefulset.kubernetes.io/pod-name: audit-gateway-0 } }
                  topologyKey: kubernetes.io/hostname
          containers:
            - name: backup
              image: registry.example/audit-graphql-gateway:1.1.0
              args: [backup, /backup/latest, --audit.index.path=/var/lib/audit-gateway/index]
              securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false }
              volumeMounts:
                - { name: index, mountPath: /var/lib/audit-gateway, readOnly: true }
                - { name: backup, mountPath: /backup }
          volumes:
            - { name: index, persistentVolumeClaim: { claimName: index-audit-gateway-0 } }
            - { name: backup, persistentVolumeClaim: { claimName: audit-gateway-backup } }
