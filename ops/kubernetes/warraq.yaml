# docs/operations.md says how to make the image and the secret `warraq`.
# The API is probed on /healthz, not /readyz: it accepts documents while Redis or the workers are away.
apiVersion: v1
kind: PersistentVolumeClaim
metadata: {name: warraq}
spec:
  accessModes: [ReadWriteMany]
  resources: {requests: {storage: 100Gi}}
---
apiVersion: v1
kind: Service
metadata: {name: warraq}
spec:
  selector: {app: warraq, part: api}
  ports: [{port: 8420}]
---
apiVersion: v1
kind: Service
metadata: {name: warraq-redis}
spec:
  selector: {app: warraq, part: redis}
  ports: [{port: 6379}]
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: warraq-redis}
spec:
  strategy: {type: Recreate}
  selector: {matchLabels: {app: warraq, part: redis}}
  template:
    metadata: {labels: {app: warraq, part: redis}}
    spec:
      securityContext: {runAsNonRoot: true, runAsUser: 999}
      containers:
        - name: redis
          image: redis:7.2-alpine
          args: [--requirepass, $(REDIS_PASSWORD), --appendonly, "no", --save, "", --maxmemory-policy, noeviction]
          env: [{name: REDIS_PASSWORD, valueFrom: {secretKeyRef: {name: warraq, key: REDIS_PASSWORD}}}]
          resources: {requests: {cpu: 250m, memory: 512Mi}}
          readinessProbe: {tcpSocket: {port: 6379}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: warraq-api}
spec:
  selector: {matchLabels: {app: warraq, part: api}}
  template:
    metadata: {labels: {app: warraq, part: api}}
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch}
      containers:
        - name: api
          image: warraq:0.1.0
          args: [warraq, serve, --only, "api,sweeper", --index, /var/cache/warraq]
          envFrom: [{secretRef: {name: warraq}}]
          env: [{name: WARRAQ_JOBS, value: "2"}]
          ports: [{containerPort: 8420}]
          resources: {requests: {cpu: "500m", memory: 1Gi}, limits: {memory: 4Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          readinessProbe: {httpGet: {path: /healthz, port: 8420}}
          livenessProbe: {httpGet: {path: /healthz, port: 8420}, periodSeconds: 20, failureThreshold: 9}
          volumeMounts: [{name: data, mountPath: /srv/warraq}, {name: index, mountPath: /var/cache/warraq}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: warraq}}
        - {name: index, emptyDir: {}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: warraq-segment}
spec:
  selector: {matchLabels: {app: warraq, part: segment}}
  template:
    metadata: {labels: {app: warraq, part: segment}}
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch}
      containers:
        - name: segment
          image: warraq:0.1.0
          args: [warraq, worker, --queue, segment, --metrics-port, "9420"]
          envFrom: [{secretRef: {name: warraq}}]
          env: [{name: WARRAQ_JOBS, value: "2"}]
          ports: [{containerPort: 9420}]
          resources: {requests: {cpu: "1", memory: 1Gi}, limits: {memory: 4Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          readinessProbe: {httpGet: {path: /healthz, port: 9420}}
          livenessProbe: {httpGet: {path: /healthz, port: 9420}, periodSeconds: 20, failureThreshold: 9}
          volumeMounts: [{name: data, mountPath: /srv/warraq}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: warraq}}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: warraq-ocr}
spec:
  selector: {matchLabels: {app: warraq, part: ocr}}
  template:
    metadata: {labels: {app: warraq, part: ocr}}
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch}
      containers:
        - name: ocr
          image: warraq:0.1.0
          args: [warraq, worker, --queue, ocr, --metrics-port, "9420"]
          envFrom: [{secretRef: {name: warraq}}]
          env: [{name: WARRAQ_JOBS, value: "2"}]
          ports: [{containerPort: 9420}]
          resources: {requests: {cpu: "1", memory: 1Gi}, limits: {memory: 4Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          readinessProbe: {httpGet: {path: /healthz, port: 9420}}
          livenessProbe: {httpGet: {path: /healthz, port: 9420}, periodSeconds: 20, failureThreshold: 9}
---
apiVersion: apps/v1
kind: Deployment
metadata: {name: warraq-vote}
spec:
  selector: {matchLabels: {app: warraq, part: vote}}
  template:
    metadata: {labels: {app: warraq, part: vote}}
    spec:
      enableServiceLinks: false
      terminationGracePeriodSeconds: 45
      securityContext: {runAsNonRoot: true, runAsUser: 10001, fsGroup: 10001, fsGroupChangePolicy: OnRootMismatch}
      containers:
        - name: vote
          image: warraq:0.1.0
          args: [warraq, worker, --queue, vote, --metrics-port, "9420"]
          envFrom: [{secretRef: {name: warraq}}]
          env: [{name: WARRAQ_JOBS, value: "2"}]
          ports: [{containerPort: 9420}]
          resources: {requests: {cpu: "1", memory: 1Gi}, limits: {memory: 4Gi}}
          securityContext: {allowPrivilegeEscalation: false, capabilities: {drop: [ALL]}}
          readinessProbe: {httpGet: {path: /healthz, port: 9420}}
          livenessProbe: {httpGet: {path: /healthz, port: 9420}, periodSeconds: 20, failureThreshold: 9}
          volumeMounts: [{name: data, mountPath: /srv/warraq}]
      volumes:
        - {name: data, persistentVolumeClaim: {claimName: warraq}}
