apiVersion: v1
kind: Service
metadata:
  name: redis
spec:
  selector: {app: precast-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: redis
spec:
  serviceName: redis
  replicas: 1
  selector:
    matchLabels: {app: precast-redis}
  template:
    metadata:
      labels: {app: precast-redis}
    spec:
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.4
          env:
            - name: REDISCLI_AUTH
              valueFrom:
                secretKeyRef: {name: precast, key: PRECAST_BROKER_PASSWORD}
          # Settings go in by standard input, which keeps the password out of the process list.
          # config/redis.conf explains them.
          command:
            - sh
            - -c
            - |
              exec redis-server - <<END
              bind 0.0.0.0
              port 6379
              requirepass "${REDISCLI_AUTH:?}"
              dir /data
              appendonly yes
              maxmemory 2gb
              maxmemory-policy noeviction
              save 3600 1
              END
          ports:
            - {name: redis, containerPort: 6379}
          # Redis answers PONG only once it has loaded its data.
          readinessProbe:
            exec:
              command: [sh, -c, "redis-cli -p 6379 ping | grep -qx PONG"]
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 20
          resources:
            requests: {cpu: 250m, memory: 2Gi}
            # Twice maxmemory, for rewriting the log.
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: jobs, mountPath: /data}
  volumeClaimTemplates:
    - metadata:
        name: jobs
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 10Gi}
