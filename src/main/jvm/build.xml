<?xml version="1.0" encoding="UTF-8"?>
<!-- Makes gateway.args, with which `java @target/gateway.args` starts the jar at its fastest, and schema.graphql. -->
<project name="gateway-args" default="all" basedir=".">
  <property name="java" location="${java.home}/bin/java"/>
  <!-- In a file of arguments, a backslash is an escape. -->
  <pathconvert property="unpacked" dirsep="/">
    <path location="${target}/unpacked"/>
  </pathconvert>

  <!-- The JVM cannot share the classes of nested jars. -->
  <target name="unpack">
    <delete dir="${unpacked}"/>
    <exec executable="${java}" failonerror="true">
      <arg line="-Djarmode=tools -jar"/>
      <arg file="${target}/${jar}"/>
      <arg line="extract --destination"/>
      <arg file="${unpacked}"/>
    </exec>
  </target>

  <!-- The demo loads nearly all that a real start does, and calls no tenant. -->
  <target name="archive" depends="unpack">
    <mkdir dir="${unpacked}/tmp"/>
    <exec executable="${java}" dir="${unpacked}" output="${unpacked}/archive.log">
      <arg line="-XX:TieredStopAtLevel=1 -XX:ArchiveClassesAtExit=classes.jsa"/>
      <arg line="-Dspring.context.exit=onRefresh -Dspring.profiles.active=demo"/>
      <arg value="-Djava.io.tmpdir=${unpacked}/tmp"/>
      <arg value="-jar"/>
      <arg file="${unpacked}/${jar}"/>
    </exec>
    <delete dir="${unpacked}/tmp" failonerror="false"/>
  </target>

  <!-- A JVM that cannot use the archive only starts more slowly. -->
  <target name="write" depends="archive">
    <concat destfile="${target}/gateway.args">
      <fileset file="jvm.options"/>
      <footer trimleading="true">
        "-XX:SharedArchiveFile=${unpacked}/classes.jsa"
        -jar "${unpacked}/${jar}"
      </footer>
    </concat>
  </target>

  <!-- With no environment, the builder's own variables cannot change the schema. -->
  <target name="schema" depends="archive">
    <exec executable="${java}" dir="${unpacked}" newenvironment="true" failonerror="true"
          output="${target}/schema.graphql" logError="true">
      <arg line="-XX:TieredStopAtLevel=1 -XX:SharedArchiveFile=classes.jsa -Xlog:disable -jar"/>
      <arg file="${unpacked}/${jar}"/>
      <arg value="schema"/>
    </exec>
  </target>

  <target name="all" depends="write, schema"/>
</project>
