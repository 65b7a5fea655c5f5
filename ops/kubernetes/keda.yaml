# Scales each queue's workers on its two lists in Redis: one for high priority, and one for normal.
# The sweeper lets in more pages as workers join, so queues stay short: a few messages for each pod mean more work.
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata: {name: warraq-redis}
spec:
  secretTargetRef:
    - {parameter: address, name: warraq, key: REDIS_ADDRESS}
    - {parameter: password, name: warraq, key: REDIS_PASSWORD}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: warraq-segment}
spec:
  scaleTargetRef: {name: warraq-segment}
  minReplicaCount: 1
  maxReplicaCount: 10
  triggers:
    - {type: redis, metadata: {listName: segment, listLength: "2"}, authenticationRef: {name: warraq-redis}}
    - {type: redis, metadata: {listName: "segment:5", listLength: "2"}, authenticationRef: {name: warraq-redis}}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: warraq-ocr}
spec:
  scaleTargetRef: {name: warraq-ocr}
  minReplicaCount: 1
  maxReplicaCount: 10
  triggers:
    - {type: redis, metadata: {listName: ocr, listLength: "2"}, authenticationRef: {name: warraq-redis}}
    - {type: redis, metadata: {listName: "ocr:5", listLength: "2"}, authenticationRef: {name: warraq-redis}}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata: {name: warraq-vote}
spec:
  scaleTargetRef: {name: warraq-vote}
  minReplicaCount: 1
  maxReplicaCount: 10
  triggers:
    - {type: redis, metadata: {listName: vote, listLength: "2"}, authenticationRef: {name: warraq-redis}}
    - {type: redis, metadata: {listName: "vote:5", listLength: "2"}, authenticationRef: {name: warraq-redis}}
