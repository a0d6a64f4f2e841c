<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.stallwatch</groupId>
    <artifactId>stallwatch</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>stallwatch-deploy</artifactId>
  <description>Distribution, systemd units, Debian packages, system tests and benchmarks.</description>

  <dependencies>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-cli</artifactId>
    </dependency>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-aggregator</artifactId>
    </dependency>
    <dependency>
      <groupId>io.stallwatch</groupId>
      <artifactId>stallwatch-lab</artifactId>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
