# kmpd replicas with their sets in a PostgreSQL of yours. See docs/deploying.md.
#   kubectl create secret generic kmpd --from-literal=token="$(openssl rand -hex 32)" \
#       --from-literal=store=postgresql://USER:PASSWORD@HOST/DATABASE
#   kubectl apply -f kubernetes.yaml
apiVersion: apps/v1
kind: Deployment
metadata:
  name: kmpd
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: kmpd}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: kmpd}
    spec:
      # Longer than the delay before stopping and grace-period together.
      terminationGracePeriodSeconds: 40
      # A Service named kmpd would otherwise set variables that look like settings.
      enableServiceLinks: false
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: kmpd}
      containers:
        - name: kmpd
          # Build the Dockerfile, push it where the cluster can pull it, and name it here.
          image: kmpd:latest
          imagePullPolicy: IfNotPresent
          ports:
            - {name: http, containerPort: 8080}
          env:
            - {name: KMPD_AUTH_TOKEN_FILE, value: /etc/kmpd/token}
            - {name: KMPD_STORE_FILE, value: /etc/kmpd/store}
            - {name: KMPD_SPOOL_DIR, value: /var/tmp}
            - {name: KMPD_MAX_SPOOL, value: 4G}
            - {name: KMPD_MAX_SETS_SIZE, value: 2G}
            - {name: KMPD_GRACE_PERIOD, value: "25"}
            - {name: KMPD_ACCESS_LOG, value: "-"}
          # kmpd takes its threads and its limits on memory from these.
          resources:
            requests: {cpu: "1", memory: 2Gi}
            limits: {cpu: "2", memory: 2Gi}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 150
          # A new replica first copies and compiles the sets. If it cannot, a rollout stops there.
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
            timeoutSeconds: 3
          # Not /healthz: that is a 503 past max-connections, and a restart would make overload worse.
          livenessProbe:
            tcpSocket: {port: http}
          # Requests still come for a while after a pod is told to stop.
          lifecycle:
            preStop:
              exec: {command: [sleep, "10"]}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secret, mountPath: /etc/kmpd, readOnly: true}
            - {name: sets, mountPath: /var/lib/kmpd}
            - {name: spool, mountPath: /var/tmp}
      # A pod that fills a volume is evicted, so these are larger than kmpd's own limits.
      volumes:
        - name: secret
          secret: {secretName: kmpd, defaultMode: 0440}
        - name: sets
          emptyDir: {sizeLimit: 5Gi}
        - name: spool
          emptyDir: {sizeLimit: 5Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: kmpd
spec:
  selector: {app.kubernetes.io/name: kmpd}
  ports:
    - {name: http, port: 8080, targetPort: http}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: kmpd
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: kmpd}
  minReplicas: 2
  # Each replica opens up to three connections to the database.
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: kmpd
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: kmpd}
