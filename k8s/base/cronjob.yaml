apiVersion: batch/v1
kind: CronJob
metadata:
  name: stemline-nightly
spec:
  schedule: "0 2 * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 3600
  successfulJobsHistoryLimit: 3
  failedJobsHistoryLimit: 7
  jobTemplate:
    spec:
      # A pod that was killed or lost the API is replaced, and the next one follows the same run.
      backoffLimit: 6
      podFailurePolicy:
        rules:
          - action: FailJob
            onExitCodes: {containerName: nightly, operator: In, values: [3]}
          - action: Ignore
            onPodConditions:
              - {type: DisruptionTarget, status: "True"}
      template:
        spec:
          serviceAccountName: stemline-nightly
          restartPolicy: Never
          securityContext:
            runAsNonRoot: true
            runAsUser: 9999
            runAsGroup: 9999
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: nightly
              image: alpine/kubectl:1.34.1
              command: [sh, /script/nightly.sh]
              env:
                - name: JOB_UID
                  valueFrom:
                    fieldRef:
                      fieldPath: metadata.labels['batch.kubernetes.io/controller-uid']
                # For kubectl's cache.
                - {name: HOME, value: /tmp}
              resources:
                requests: {cpu: 20m, memory: 128Mi}
                limits: {memory: 256Mi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: script, mountPath: /script, readOnly: true}
                - {name: tmp, mountPath: /tmp}
          volumes:
            - {name: script, configMap: {name: stemline-nightly}}
            - {name: tmp, emptyDir: {sizeLimit: 128Mi}}
