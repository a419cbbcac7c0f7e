usage:
  mandatory-flags:
    desc: A study's file holds only the keys that differ from config/config.yaml.
    flags: --configfile study.yaml
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
