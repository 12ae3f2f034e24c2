apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  # No `replicas`: applying this file again must not undo the scaling.
  selector:
    matchLabels: {app: precast-worker}
  template:
    metadata:
      labels: {app: precast-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # On SIGTERM a worker finishes its running slices.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: precast-workers
          args: [worker]
          env:
            - {name: PRECAST_BROKER_URL, value: "redis://redis:6379/0"}
            - name: PRECAST_BROKER_PASSWORD
              valueFrom:
                secretKeyRef: {name: precast, key: PRECAST_BROKER_PASSWORD}
            # A pod sees all of its node's cores. Keep this equal to the CPU request and the scaler's threshold.
            - {name: PRECAST_CONCURRENCY, value: "2"}
          startupProbe:
            exec:
              command: [precast, worker, --check]
            periodSeconds: 10
            timeoutSeconds: 20
            failureThreshold: 30
          # It also fails while Redis is away, which a worker outlasts by itself. So it is patient.
          livenessProbe:
            exec:
              command: [precast, worker, --check]
            periodSeconds: 60
            timeoutSeconds: 20
            failureThreshold: 10
          resources:
            requests: {cpu: "2", memory: 1Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            # On another processor model than the image's builder had, the kernels are compiled into it.
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
