apiVersion: v1
kind: Service
metadata:
  name: flower
spec:
  selector: {app: precast-flower}
  ports:
    - {name: http, port: 5555}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: flower
spec:
  replicas: 1
  selector:
    matchLabels: {app: precast-flower}
  template:
    metadata:
      labels: {app: precast-flower}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "5555"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: flower
          image: precast-workers
          args: [flower]
          env:
            - {name: PRECAST_BROKER_URL, value: "redis://redis:6379/0"}
            - {name: PRECAST_FLOWER_ADDRESS, value: 0.0.0.0}
            - {name: PRECAST_FLOWER_PORT, value: "5555"}
          envFrom:
            - secretRef: {name: precast}
          ports:
            - {name: http, containerPort: 5555}
          readinessProbe:
            httpGet: {path: /healthcheck, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthcheck, port: http}
            initialDelaySeconds: 30
            periodSeconds: 20
            timeoutSeconds: 10
          resources:
            requests: {cpu: 100m, memory: 512Mi}
            # Flower with its kept results, and every process of its uploads and downloads at its own limit.
            # Add 2 MiB for each that PRECAST_FLOWER_REQUEST_MIB is raised by.
            limits: {memory: 6Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
