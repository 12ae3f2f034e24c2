apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: precast
resources:
  - redis.yaml
  - worker.yaml
  - flower.yaml
images:
  - name: precast-workers
    # Where you pushed the image.
    newName: registry.example.com/precast-workers
    newTag: 1.2.0
