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

  <build>
    <plugins>
      <!-- The class path that deploy/bench runs from. -->
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <id>bench-classpath</id>
            <phase>package</phase>
            <goals>
              <goal>build-classpath</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputFile>${project.build.directory}/bench.classpath</outputFile>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
