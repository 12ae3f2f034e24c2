# Scales the workers on the backlog. It needs KEDA, and a Prometheus that scrapes Flower.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
  namespace: precast
spec:
  scaleTargetRef:
    name: worker
  # Workers also recover lost slices and delete old jobs, so one stays.
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring.svc:9090
        # Running slices count too, or workers that just keep up would be taken away.
        query: max(precast_slices_waiting + precast_slices_running)
        # Slices for each pod.
        threshold: "2"
        # While Redis is away the gauges are missing, which does not mean that there is no work.
        ignoreNullValues: "false"
